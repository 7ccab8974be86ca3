/* Replays the stored inputs of each fuzz target. */
#include "support/process.h"

#include <glob.h>

#define FUZZ_DIR SOURCE_DIR "/test/fuzz"

static void replay(const char *target)
{
    glob_t inputs;
    REQUIRE(glob(format(FUZZ_DIR "/corpus/%s/*", target), 0, NULL, &inputs) == 0);
    char *expected = format("%zu inputs, ", inputs.gl_pathc);
    globfree(&inputs);
    outcome result = run("fuzz-%s '%s/corpus/%s'/*", target, FUZZ_DIR, target);
    CHECK_EXIT(result, 0);
    CHECK_THAT(strstr(result.out, expected) == result.out, "%s: %s", target, result.out);
}

TEST(every_fuzz_target_replays_its_inputs)
{
    glob_t sources;
    REQUIRE(glob(FUZZ_DIR "/targets/*.c", 0, NULL, &sources) == 0);
    for (size_t i = 0; i < sources.gl_pathc; i++) {
        const char *name = strrchr(sources.gl_pathv[i], '/') + 1;
        replay(format("%.*s", (int)strcspn(name, "."), name));
    }
    globfree(&sources);
}
