/* HIP lookups through the library. */
#include "support/fixtures.h"

#include <openssl/x509.h>

static char *host_text(const sares_host *host)
{
    char *text = format("%.*s", (int)strcspn(host->name, "."), host->name);
    for (size_t i = 0; i < host->address_count; i++)
        text = format("%s %s", text, host->addresses[i].text);
    return host->status ? format("%s %s", text, sares_status_name(host->status)) : text;
}

static char *record_text(const sares_hip_record *record)
{
    const char *schemes[] = {"none", "v1", "v2", "det"};
    char *text = format("%d %s%s %u", record->algorithm, schemes[record->scheme],
                        record->hit_matches ? "" : "!", record->ttl);
    for (size_t i = 0; i < record->rvs_count; i++)
        text = format("%s, %s", text, host_text(record->rvs[i]));
    return format("[%s]", text);
}

/* The outcome in brief, with the records in the order of their texts. */
static char *lookup(sares_client *client, const char *name, unsigned flags)
{
    sares_hip_result *result;
    sares_status status = sares_hip_lookup(client, name, flags, &result, NULL);
    if (!CHECK_INT(result != NULL, status == SARES_OK) || !result)
        return format("%s", sares_status_name(status));
    CHECK(result->verified);
    char *text = "";
    for (size_t i = 0; i < result->record_count; i++) {
        char *record = record_text(result->records[i]);
        text =
            strcmp(record, text) < 0 ? format("%s%s", record, text) : format("%s%s", text, record);
    }
    for (size_t i = 0; i < result->fault_count; i++)
        text = format("%s %s", text, sares_status_name(result->faults[i].status));
    if (result->owner)
        text = format("%s %s", text, host_text(result->owner));
    sares_hip_result_free(result);
    return text;
}

#define RVS1 "rvs1 192.0.2.1 2001:db8::1"
#define STATIC " static 192.0.2.10 2001:db8::10"

TEST(every_server_transport_and_family_gives_the_same_results)
{
    const char *cases[][2] = {
        {"static.example.test", "[2 v2 300]" STATIC},
        {"MOBILE.example.test.", "[3 v2 300, rvs2 192.0.2.2, " RVS1 "]"},
        {"multi.example.test", "[2 v1 300, " RVS1 "][3 v2 300, rvs2 192.0.2.2, " RVS1 "]"},
        {"self.example.test", "[3 v2 300, self 192.0.2.12] self 192.0.2.12"},
        {"dsa.example.test", "[1 v2 300, " RVS1 "]"},
        {"det.example.test", "[4 det 300, " RVS1 "]"},
        {"eddsa.example.test", "[4 none! 300, " RVS1 "]"},
        {"mismatch.example.test", "[2 v2! 300, " RVS1 "]"},
        {"viaalias.example.test", "300, rvsalias 192.0.2.1 2001:db8::1]"},
        {"alias.example.test", "[2 v2 60]" STATIC},
        {"away.open.test", "[2 v2 300]" STATIC},
        {"www.example.test", "ENODATA"},
        {"missing.example.test", "ENXDOMAIN"},
        {"dangling.example.test", "ENXDOMAIN"}};
    for (size_t i = 0; i < COUNT(real_servers) * 4; i++) {
        sares_client *client =
            client_for(NULL, .servers = loopbacks[i & 1], .port = port_of(real_servers[i / 4]),
                       .flags = i & 2 ? SARES_CLIENT_TCP : 0);
        for (size_t j = 0; j < COUNT(cases); j++) {
            const char *text = lookup(client, cases[j][0], 0);
            check_text(text, cases[j][1], cases[j][1][0] != '3', __FILE__, __LINE__);
        }
        CHECK_INT(count_of(lookup(client, "big.example.test", 0), "[2 v2 300, " RVS1 "]"), 8);
        sares_client_free(client);
    }
}

TEST(policies_decide_fallback_and_mismatches)
{
    sares_client *client = client_for("BIND", 0);
    CHECK_TEXT(lookup(client, "www.example.test", SARES_HIP_FALLBACK),
               " www 192.0.2.80 2001:db8::80");
    CHECK_TEXT(lookup(client, "missing.example.test", SARES_HIP_FALLBACK), "ENXDOMAIN");
    CHECK_TEXT(lookup(client, "mismatch.example.test", SARES_HIP_STRICT), "EHIT");
    CHECK_TEXT(lookup(client, "eddsa.example.test", SARES_HIP_STRICT), "EHIT");
    CHECK_TEXT(lookup(client, "mobile.example.test", SARES_HIP_STRICT | SARES_HIP_NO_ADDRESSES),
               "[3 v2 300, rvs2, rvs1]");
    sares_client_free(client);
}

TEST(one_fault_does_not_hide_the_rest)
{
    sares_client *client = client_for("BIND", 0);
    CHECK_TEXT(lookup(client, "lost.example.test", 0),
               "[3 v2 300, missing ENXDOMAIN, rvs EREFUSED, " RVS1 "]");
    sares_client_free(client);
    client = client_for("SCRIPTED", .grace_ms = 20);
    CHECK_TEXT(lookup(client, scripted_name("mixedhip"), 0),
               "[2 v2! 300, unsigned EREPLY_UNSIGNED, rvs 192.0.2.1] EMALFORMED EMALFORMED");
    CHECK_TEXT(lookup(client, scripted_name("badhip"), 0), "EMALFORMED");
    sares_client_free(client);
}

TEST(alias_chains_and_rendezvous_lists_are_bounded)
{
    sares_client *client = client_for("SCRIPTED", 0);
    CHECK_TEXT(lookup(client, "chain.16.test", 0), "[2 v2! 101, rvs 192.0.2.1]");
    CHECK_TEXT(lookup(client, "chain.17.test", 0), "ELIMIT");
    const char *text = lookup(client, scripted_name("fanout"), 0);
    CHECK_INT(count_of(text, "192.0.2.1"), 64);
    CHECK_INT(count_of(text, "ELIMIT"), 6);
    sares_client_free(client);
}

TEST(search_domains_apply_to_short_names)
{
    const char text[] = "nameserver 127.0.0.1\nsearch foreign.test open.test example.test # x\n";
    unsetenv("LOCALDOMAIN");
    sares_client *client =
        client_for("BIND", .resolv_conf = write_file("conf", text, sizeof text - 1));
    sares_hip_result *result;
    REQUIRE_OK(sares_hip_lookup(client, "alias", 0, &result, NULL));
    CHECK_TEXT(result->name, "alias.example.test.");
    CHECK_TEXT(result->canonical_name, "static.example.test.");
    sares_hip_result_free(result);
    CHECK_TEXT(lookup(client, "www", SARES_HIP_FALLBACK), " www 192.0.2.90 2001:db8::90");
    CHECK_TEXT(lookup(client, "missing", 0), "ENXDOMAIN");
    CHECK_TEXT(lookup(client, "alias.", 0), "EREFUSED");
    sares_client_free(client);
}

TEST(forged_or_lost_replies_do_not_move_the_search_on)
{
    sares_client *client = client_for("SCRIPTED", .search = "one.test,two.test", .grace_ms = 20);
    CHECK_TEXT(lookup(client, "unsignednx", 0), "EREPLY_UNSIGNED");
    CHECK_TEXT(log_lines("SCRIPTED", "unsignednx.two.test"), "");
    sares_client_free(client);
    client =
        client_for(NULL, .servers = format("%s,%s", address_of("SCRIPTED"), address_of("HONEST")),
                   .search = "silent.test,two.test", .timeout_ms = 300);
    CHECK_TEXT(lookup(client, "refused", 0), "EREFUSED");
    CHECK_TEXT(log_lines("SCRIPTED", "refused.two.test"), "");
    sares_client_free(client);
}

TEST(openssl_loads_each_identity)
{
    const char *cases[][2] = {
        {"static", "RSA"}, {"dsa", "DSA"}, {"mobile", "EC"}, {"det", "ED25519"}};
    sares_client *client = client_for("BIND", .search = "example.test");
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_hip_result *result;
        REQUIRE_OK(sares_hip_lookup(client, cases[i][0], 0, &result, NULL));
        uint8_t der[SARES_PUBLIC_KEY_MAX];
        size_t len;
        CHECK_OK(sares_hip_export_key(result->records[0], der, &len));
        EVP_PKEY *key = d2i_PUBKEY(NULL, &(const unsigned char *){der}, (long)len);
        REQUIRE(key != NULL);
        CHECK(EVP_PKEY_is_a(key, cases[i][1]));
        EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key, NULL);
        CHECK_INT(EVP_PKEY_public_check(context), 1);
        EVP_PKEY_CTX_free(context);
        EVP_PKEY_free(key);
        sares_hip_result_free(result);
    }
    sares_client_free(client);
}
