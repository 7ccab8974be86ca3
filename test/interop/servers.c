/* Shows with dig, which shares no code with us, that the servers are set up as the other tests
 * assume. */
#include "support/fixtures.h"

/* Returns what dig prints for the address of www.example.test. A NULL key sends it unsigned. */
static char *dig(const char *server, const char *address, const char *key)
{
    outcome dug = run("dig -r @%s -p %d %s www.example.test A 2>&1", address, port_of(server),
                      key ? format("-k '%s'", key_path(key)) : "");
    CHECK_INT(dug.code, 0);
    return dug.out;
}

TEST(every_server_answers_a_signed_query_on_both_addresses)
{
    for (size_t i = 0; i < COUNT(real_servers); i++) {
        for (size_t j = 0; j < COUNT(loopbacks); j++) {
            const char *output = dig(real_servers[i], loopbacks[j], "sha256");
            CHECK_CONTAINS(output, "192.0.2.80");
            CHECK_CONTAINS(output, "TSIG PSEUDOSECTION");
            CHECK_THAT(!strstr(output, "Couldn't verify"), "%s: %s", real_servers[i], output);
        }
    }
}

TEST(every_server_rejects_the_wrong_secret)
{
    for (size_t i = 0; i < COUNT(real_servers); i++)
        CHECK_CONTAINS(dig(real_servers[i], loopbacks[0], "wrong"), "status: NOTAUTH");
}

TEST(bind_refuses_an_unsigned_query)
{
    CHECK_CONTAINS(dig("BIND", loopbacks[0], NULL), "status: REFUSED");
}
