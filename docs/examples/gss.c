/* A Kerberos-joined host keeps its address up to date, for each line of standard input. The key is
 * negotiated on first use, renewed as it ages, and deleted at the end.
 * Usage: gss SERVER KEYTAB NAME KEY-LIFETIME-SECONDS */
#include <sares/sares.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 5)
        return 2;
    sares_client_options options = {.servers = argv[1], .flags = SARES_CLIENT_NEGOTIATE};
    sares_tkey_options gss = {.mode = SARES_TKEY_GSS,
                              .gss_keytab = argv[2],
                              .lifetime_s = (uint32_t)strtoul(argv[4], NULL, 10)};
    sares_client *client;
    sares_error error;
    int failed =
        sares_client_new(&options, &client, &error) || sares_tkey_manage(client, &gss, &error);
    for (char address[64]; !failed && fgets(address, sizeof address, stdin) != NULL;) {
        sares_update *update = sares_update_new(NULL);
        sares_update_replace(update, argv[3], 300, SARES_TYPE_A, (const char *[]){address, NULL});
        failed = sares_update_send(client, update, NULL, NULL, &error) != SARES_OK;
        sares_update_free(update);
    }
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    sares_client_free(client);
    return failed;
}
