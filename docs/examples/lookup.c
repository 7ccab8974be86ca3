#include <sares/sares.h>
#include <stdio.h>

int main(int argc, char **argv) /* lookup SERVER KEYFILE NAME */
{
    if (argc != 4)
        return 2;
    sares_client_options options = {.servers = argv[1], .key_file = argv[2]};
    sares_client *client;
    sares_hip_result *hip = NULL;
    sares_error error;
    int failed = sares_client_new(&options, &client, &error) ||
                 sares_hip_lookup(client, argv[3], 0, &hip, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    for (size_t i = 0; !failed && i < hip->record_count; i++)
        printf("HIT %s\n", hip->records[i]->hit_text);
    sares_hip_result_free(hip);
    sares_client_free(client);
    return failed;
}
