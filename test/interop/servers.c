/* Shows with dig, which shares no code with us, that the servers are set up as the other tests
 * assume. */
#include "support/check.h"

static const char *const servers[] = {"BIND", "KNOT", "NSD", "PDNS"};
static const char *const addresses[] = {"127.0.0.1", "::1"};

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    REQUIRE(value != NULL);
    return value;
}

/* Returns what dig prints for the address of www.example.test. A NULL key sends it unsigned. */
static char *dig(const char *server, const char *address, const char *key)
{
    const size_t size = 8192;
    const char *port = setting(format("SARES_TEST_PORT_%s", server));
    const char *signing = key ? format("-k '%s/keys/%s.key'", setting("SARES_TEST_DIR"), key) : "";
    FILE *pipe =
        popen(format("dig -r @%s -p %s %s www.example.test A 2>&1", address, port, signing), "r");
    REQUIRE(pipe != NULL);
    char *output = scratch(size);
    CHECK(fread(output, 1, size - 1, pipe) > 0);
    CHECK_INT(pclose(pipe), 0);
    return output;
}

TEST(every_server_answers_a_signed_query_on_both_addresses)
{
    for (size_t i = 0; i < COUNT(servers); i++) {
        for (size_t j = 0; j < COUNT(addresses); j++) {
            const char *output = dig(servers[i], addresses[j], "sha256");
            CHECK_CONTAINS(output, "192.0.2.80");
            CHECK_CONTAINS(output, "TSIG PSEUDOSECTION");
            CHECK_THAT(!strstr(output, "Couldn't verify"), "%s: %s", servers[i], output);
        }
    }
}

TEST(every_server_rejects_the_wrong_secret)
{
    for (size_t i = 0; i < COUNT(servers); i++)
        CHECK_CONTAINS(dig(servers[i], addresses[0], "wrong"), "status: NOTAUTH");
}

TEST(bind_refuses_an_unsigned_query)
{
    CHECK_CONTAINS(dig("BIND", addresses[0], NULL), "status: REFUSED");
}
