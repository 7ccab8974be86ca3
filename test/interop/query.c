/* Signed queries to the four real servers. */
#include "support/fixtures.h"

static sares_status ask_www(sares_client *client, sares_error *error)
{
    sares_reply *reply;
    sares_status status = sares_query(client, "www.example.test", SARES_TYPE_A, 0, &reply, error);
    if (CHECK_INT(reply != NULL, status == SARES_OK) && reply) {
        CHECK(reply->verified);
        CHECK_TEXT(section_text(reply->answer), "192.0.2.80");
    }
    sares_reply_free(reply);
    sares_client_free(client);
    return status;
}

TEST(every_algorithm_works_with_every_server)
{
    const char *keys[] = {"md5", "sha1", "sha224", "sha256", "sha384", "sha512"};
    for (size_t i = 0; i < COUNT(real_servers); i++)
        for (size_t j = 0; j < COUNT(keys); j++)
            CHECK_OK(ask_www(client_for(real_servers[i], .key_file = key_path(keys[j])), NULL));
}

TEST(compressed_names_and_long_answers_verify)
{
    for (size_t i = 0; i < COUNT(real_servers); i++) {
        sares_client *client = client_for(real_servers[i], 0);
        sares_reply *reply;
        REQUIRE_OK(sares_query(client, "mail.example.test", SARES_TYPE_MX, 0, &reply, NULL));
        CHECK_TEXT(section_text(reply->answer), "10 www.example.test.");
        sares_reply_free(reply);
        REQUIRE_OK(sares_query(client, "bigtxt.example.test", SARES_TYPE_TXT, 0, &reply, NULL));
        CHECK(reply->verified && reply->wire_len > 5000);
        sares_reply_free(reply);
        sares_client_free(client);
    }
}

TEST(negative_answers_are_authenticated_and_told_apart)
{
    const struct {
        const char *name;
        sares_status status;
    } cases[] = {{"missing.example.test", SARES_ENXDOMAIN},
                 {"mail.example.test", SARES_ENODATA},
                 {"x.child.example.test", SARES_EREFERRAL}};
    for (size_t i = 0; i < COUNT(real_servers); i++) {
        sares_client *client = client_for(real_servers[i], 0);
        for (size_t j = 0; j < COUNT(cases); j++) {
            sares_reply *reply;
            sares_error error;
            CHECK_STATUS(sares_query(client, cases[j].name, SARES_TYPE_A, 0, &reply, &error),
                         cases[j].status);
            CHECK(error.authenticated && !reply);
            REQUIRE_OK(sares_query(client, cases[j].name, SARES_TYPE_A, SARES_QUERY_KEEP_NEGATIVE,
                                   &reply, NULL));
            CHECK_STATUS(reply->status, cases[j].status);
            CHECK(reply->authority.count > 0);
            sares_reply_free(reply);
        }
        sares_client_free(client);
    }
}

TEST(a_bad_key_gives_the_servers_claim_and_not_a_timeout)
{
    for (size_t i = 0; i < COUNT(real_servers); i++) {
        for (int variant = 0; variant < 4; variant++) {
            bool unknown = variant & 1;
            /* PowerDNS sends no TSIG with its error, nor does Knot 3.4 for an unknown key. */
            outcome dug = run("dig -r %s www.example.test",
                              tool_options(real_servers[i], unknown ? "unknown" : "wrong"));
            bool bare = !strstr(dug.out, "TSIG PSEUDOSECTION");
            sares_error error;
            sares_status status = ask_www(
                client_for(real_servers[i], .key_file = key_path(unknown ? "unknown" : "wrong"),
                           .grace_ms = 50, .flags = variant & 2 ? SARES_CLIENT_TCP : 0),
                &error);
            CHECK_STATUS(status, bare      ? SARES_EREPLY_UNSIGNED
                                 : unknown ? SARES_EBADKEY
                                           : SARES_EBADSIG);
            CHECK(!error.authenticated);
            CHECK_INT(error.rcode, SARES_RCODE_NOTAUTH);
            CHECK_TEXT(error.server, address_of(real_servers[i]));
            CHECK_CONTAINS(error.message,
                           unknown ? "key unknown.key.test." : "key sha256.key.test.");
            CHECK_CONTAINS(error.message, "unauthenticated");
        }
    }
}

TEST(truncation_means_what_it_means_to_bind)
{
    CHECK_OK(ask_www(client_for("BIND", .key_file = key_path("trunc")), NULL));
    sares_key *key = load_key("sha256");
    CHECK_OK(sares_key_set_truncation(key, 16, 16));
    sares_error error;
    CHECK_STATUS(ask_www(client_for("BIND", .key = key, .grace_ms = 20), &error), SARES_EBADTRUNC);
    CHECK_INT(error.authenticated, bind_is_9_18()); /* 9.20 does not sign this error */
    CHECK_INT(sares_key_count(key, SARES_EBADTRUNC), 1);
    sares_key_free(key);
}

TEST(the_system_resolvers_come_from_resolv_conf)
{
    const char text[] = "nameserver 127.0.0.1\nnameserver ::1\n";
    const char *path = write_file("resolv.conf", text, sizeof text - 1);
    for (int ipv6 = 0; ipv6 <= 1; ipv6++) {
        sares_client *client = client_for(NULL, .resolv_conf = path, .port = port_of("BIND"),
                                          .flags = ipv6 ? SARES_CLIENT_IPV6_ONLY : 0);
        sares_reply *reply;
        REQUIRE_OK(sares_query(client, "www.example.test", SARES_TYPE_A, 0, &reply, NULL));
        CHECK_TEXT(reply->server, format(ipv6 ? "[::1]:%d" : "127.0.0.1:%d", port_of("BIND")));
        sares_reply_free(reply);
        sares_client_free(client);
    }
}
