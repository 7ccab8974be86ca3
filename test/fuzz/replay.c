/* Stands in for libFuzzer: runs a target on each file that is named. */
#include "fuzz/fuzz.h"

#include <stdio.h>

#define INPUT_MAX (1 << 20)

int main(int argc, char **argv)
{
    static uint8_t data[INPUT_MAX];
    int accepted = 0;
    for (int i = 1; i < argc; i++) {
        fprintf(stderr, "%s\n", argv[i]);
        FILE *file = fopen(argv[i], "rb");
        MUST(file != NULL);
        size_t len = fread(data, 1, sizeof data, file);
        MUST(len > 0 && feof(file));
        fclose(file);
        /* The name says what is expected, so a seed cannot go stale unnoticed. */
        bool good = fuzz_run(fuzz_copy((sr_span){data, len}).data, len);
        MUST(good || strstr(argv[i], "/good-") == NULL);
        MUST(!good || strstr(argv[i], "/bad-") == NULL);
        accepted += good;
    }
    printf("%d inputs, %d accepted\n", argc - 1, accepted);
    return accepted > 0 ? 0 : 1;
}
