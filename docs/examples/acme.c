/* An ACME DNS-01 hook, with the arguments of lego's exec provider after the server and the key. It
 * adds or removes one value, and leaves those of other challenges alone.
 * Usage: acme SERVER KEYFILE present|cleanup _acme-challenge.DOMAIN VALUE */
#include <sares/sares.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    if (argc != 6 || (strcmp(argv[3], "present") != 0 && strcmp(argv[3], "cleanup") != 0))
        return 2;
    sares_update *update = sares_update_new(NULL);
    if (strcmp(argv[3], "present") == 0)
        sares_update_add_txt(update, argv[4], 60, argv[5]);
    else
        sares_update_delete_txt(update, argv[4], argv[5]);

    sares_client_options options = {.servers = argv[1], .key_file = argv[2]};
    sares_client *client;
    sares_error error;
    sares_status status = sares_client_new(&options, &client, &error);
    if (status == SARES_OK)
        status = sares_update_send(client, update, NULL, NULL, &error);
    /* Doing either twice is harmless, so an unknown outcome is worth another try. */
    if (status == SARES_EUNKNOWN)
        status = sares_update_send(client, update, NULL, NULL, &error);
    if (status != SARES_OK)
        fprintf(stderr, "%s\n", error.message);
    sares_update_free(update);
    sares_client_free(client);
    return status != SARES_OK;
}
