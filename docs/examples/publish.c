/* A HIP host publishes its identity. Run again with other rendezvous servers, it replaces the
 * record in one step. Usage: publish SERVER KEYFILE NAME PEMFILE [RVS...] */
#include <sares/sares.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc < 5)
        return 2;
    sares_update *update = sares_update_new(NULL);
    sares_update_publish_hip(update, argv[3], 300, argv[4], (const char *const *)argv + 5);

    sares_client_options options = {.servers = argv[1], .key_file = argv[2]};
    sares_client *client;
    sares_error error;
    int failed = sares_client_new(&options, &client, &error) ||
                 sares_update_send(client, update, NULL, NULL, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    sares_update_free(update);
    sares_client_free(client);
    return failed;
}
