/* What a validating client asks, keeps and hands over. */
#include "client/client.h"
#include "dnssec/chain.h"
#include "support/signed.h"

#define DEFAULTS ((sares_client_options){0})

static size_t key_queries(void)
{
    char *queries = log_lines("SIGNED", " query: ");
    return count_of(queries, " IN DS ") + count_of(queries, " IN DNSKEY ");
}

static sr_trust *cached(sares_client *client, const char *name)
{
    uint8_t wire[SARES_NAME_MAX];
    REQUIRE_OK(sares_name_parse(name, NULL, wire, NULL));
    return sr_cache_find(&client->validator->cache, wire);
}

static int64_t life_ms(sares_client *client, const char *name)
{
    sr_trust *trust = cached(client, name);
    REQUIRE(trust != NULL);
    return trust->until_ms - trust->since_ms;
}

typedef struct {
    int calls, secure, cancelled;
    sares_client *to_free;
} tally;

static void count(void *arg, sares_status status, sares_reply *reply, const sares_error *error)
{
    tally *t = arg;
    t->calls++;
    t->secure += (reply != NULL ? reply->dnssec : error->dnssec) == SARES_DNSSEC_SECURE;
    t->cancelled += status == SARES_ECANCELLED;
    sares_reply_free(reply);
    sares_client_free(t->to_free);
    t->to_free = NULL;
}

static sares_request *start(sares_client *client, const char *name, tally *t)
{
    sares_request *request;
    REQUIRE_OK(sares_query_start(client, name, SARES_TYPE_A, 0, count, t, &request, NULL));
    return request;
}

TEST(a_second_name_costs_no_key_query)
{
    sares_client *client = validating_client("SIGNED", DEFAULTS);
    size_t before = key_queries();
    verdict found = verdict_on(client, "www.nsec.test", "A", 0);
    CHECK_VERDICT(found, OK, SECURE);
    CHECK_INT(key_queries() - before, 5);
    found = verdict_on(client, "www.unsigned.test", "A", 0);
    CHECK_VERDICT(found, OK, INSECURE);
    CHECK_INT(key_queries() - before, 6);
    static const char *const names[] = {"ns.nsec.test", "x.wild.nsec.test", "missing.nsec.test",
                                        "a.b.empty.unsigned.test", "missing.unsigned.test"};
    for (size_t i = 0; i < COUNT(names); i++)
        CHECK_INT(verdict_on(client, names[i], "A", 0).state,
                  i < 3 ? SARES_DNSSEC_SECURE : SARES_DNSSEC_INSECURE);
    CHECK_INT(key_queries() - before, 6);
    sares_client_free(client);
}

TEST(concurrent_lookups_share_signed_fetches)
{
    sares_client *client = validating_client("SIGNED", (sares_client_options){.max_in_flight = 8});
    size_t before = key_queries();
    size_t logged = strlen(log_lines("SIGNED", " query: "));
    tally t = {0};
    for (int i = 0; i < 100; i++)
        start(client, format("n%d.wild.nsec3.test", i), &t);
    CHECK_OK(sares_client_run(client));
    CHECK_INT(t.secure, 100);
    CHECK_INT(key_queries() - before, 5);
    char *queries = log_lines("SIGNED", " query: ") + logged;
    CHECK_INT(count_of(queries, "/key sha256.key.test"), count_of(queries, "\n"));
    CHECK_INT(count_of(queries, "DC"), count_of(queries, "\n")); /* the DO and CD bits */
    sares_client_free(client);
}

TEST(keys_are_kept_for_their_ttl_and_signature_life)
{
    forge("alg13.test. DS: ttl 40\n"
          "nsec.test. DNSKEY: sign nsec.test. DNSKEY 100\n"
          "alg15.test. DNSKEY: ttl 9999\n"
          "alg14.test. DNSKEY: ttl 0");
    sares_client *client = validating_client("FORGER", DEFAULTS);
    static const char *const names[] = {"www.alg13.test", "www.signed.nsec.test", "www.alg15.test",
                                        "www.alg14.test"};
    for (size_t i = 0; i < COUNT(names); i++)
        CHECK_INT(verdict_on(client, names[i], "A", 0).state, SARES_DNSSEC_SECURE);
    CHECK_INT(life_ms(client, "."), 300000);
    CHECK_INT(life_ms(client, "alg13.test"), 40000);
    CHECK(life_ms(client, "nsec.test") <= 101000);
    CHECK(cached(client, "signed.nsec.test")->until_ms == cached(client, "nsec.test")->until_ms);
    CHECK(life_ms(client, "alg15.test") <= 300000);
    CHECK(cached(client, "alg14.test") == NULL);

    cached(client, "alg13.test")->until_ms -= 40000;
    size_t before = key_queries();
    CHECK_INT(verdict_on(client, "ns.alg13.test", "A", 0).state, SARES_DNSSEC_SECURE);
    CHECK_INT(key_queries() - before, 2);
    CHECK_INT(verdict_on(client, "www.expired.test", "A", 0).state, SARES_DNSSEC_BOGUS);
    CHECK_INT(life_ms(client, "expired.test"), 10000);
    sares_client_free(client);
}

TEST(only_what_the_verdict_covers_is_handed_over)
{
    forge("www.nsec.test. AAAA: ttl 9999; rcode NXDOMAIN; add answer ns.nsec.test. A 192.0.2.66;"
          "add answer www.nsec.test. TXT extra; add authority nsec.test. NS forged.test.\n"
          "ns.nsec.test. A: sign nsec.test. A 100\n"
          "www.nsec.test. ANY: add answer www.nsec.test. TXT extra");
    sares_client *client = validating_client("FORGER", DEFAULTS);
    sares_reply *reply;
    REQUIRE_OK(sares_query(client, "www.nsec.test", SARES_TYPE_AAAA, 0, &reply, NULL));
    CHECK_TEXT(section_text(reply->answer), "2001:db8::1");
    CHECK_INT(reply->answer.records[0].ttl, 300);
    CHECK_INT(reply->authority.count + reply->additional.count, 0);
    CHECK_INT(reply->rcode, SARES_RCODE_NOERROR);
    sares_reply_free(reply);
    CHECK(verdict_on(client, "ns.nsec.test", "A", 0).ttl <= 101);
    CHECK_CONTAINS(verdict_on(client, "mail.nsec.test", "MX", SARES_QUERY_DNSSEC_RECORDS).data,
                   " MX 13 3 300 ");
    CHECK_TEXT(verdict_on(client, "ns.dname.nsec.test", "A", 0).data,
               "alg13.test. ns.alg13.test. 127.0.0.1");
    CHECK_CONTAINS(verdict_on(client, "www.nsec.test", "ANY", 0).reason, "TXT has no signature");

    REQUIRE_OK(sares_query(client, "missing.nsec.test", SARES_TYPE_A, SARES_QUERY_KEEP_NEGATIVE,
                           &reply, NULL));
    CHECK(reply->status == SARES_ENXDOMAIN && reply->dnssec == SARES_DNSSEC_SECURE);
    CHECK(reply->authority.count == 1 && reply->authority.records[0].type == SARES_TYPE_SOA);
    sares_reply_free(reply);
    verdict found = verdict_on(client, "missing.expired.test", "A", SARES_QUERY_KEEP_NEGATIVE);
    CHECK_VERDICT(found, EBOGUS, BOGUS);
    CHECK_INT(verdict_on(client, "www.nsec.test", "RRSIG", 0).status, SARES_EINVAL);
    sares_client_free(client);
}

TEST(a_reason_names_the_record_the_key_and_the_time)
{
    sares_client *client = validating_client("SIGNED", DEFAULTS);
    outcome ds = run("dnssec-dsfromkey -f %s expired.test", signed_path("expired.test.signed"));
    REQUIRE(strstr(ds.out, " DS ") != NULL);
    CHECK_TEXT(verdict_on(client, "www.expired.test", "A", 0).reason,
               format("DNSSEC bogus: the signature on expired.test. DNSKEY by key %d of "
                      "expired.test. expired at 2020-02-01 00:00:00 UTC",
                      atoi(strstr(ds.out, " DS ") + 4)));
    sares_client_free(client);
}

TEST(a_reply_without_any_signature_suggests_a_forwarder)
{
    static const struct {
        const char *script, *name;
        bool suggests;
    } cases[] = {{"*: drop RRSIG", "www.nsec.test", true},
                 {"*: drop RRSIG; drop DNSKEY", "www.nsec.test", true},
                 {"nsec.test. DS: drop RRSIG", "www.nsec.test", true},
                 {"missing.nsec.test. A: drop RRSIG; drop NSEC", "missing.nsec.test", true},
                 {"cname.nsec.test. A: unsign CNAME", "cname.nsec.test", false},
                 {"", "www.keyless.test", false}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        forge(cases[i].script);
        sares_client *client = validating_client("FORGER", DEFAULTS);
        verdict found = verdict_on(client, cases[i].name, "A", 0);
        CHECK_VERDICT(found, EBOGUS, BOGUS);
        CHECK_THAT((strstr(found.reason, "forwarder that strips") != NULL) == cases[i].suggests,
                   "%s: %s", cases[i].script, found.reason);
        sares_client_free(client);
    }
}

TEST(the_search_list_goes_on_after_a_compact_denial)
{
    forge("host.alg13.test. HIP: deny alg13.test. NOERROR; drop NSEC; add authority "
          "host.alg13.test. NSEC \\000.host.alg13.test. RRSIG NSEC TYPE128; sign alg13.test. NSEC");
    sares_client *client =
        validating_client("FORGER", (sares_client_options){.search = "alg13.test nsec.test"});
    sares_reply *reply;
    REQUIRE_OK(sares_query(client, "host.alg13.test", SARES_TYPE_HIP, SARES_QUERY_KEEP_NEGATIVE,
                           &reply, NULL));
    CHECK(reply->status == SARES_ENXDOMAIN && reply->rcode == SARES_RCODE_NXDOMAIN);
    sares_reply_free(reply);
    sares_hip_result *result;
    REQUIRE_OK(sares_hip_lookup(client, "host", 0, &result, NULL));
    CHECK_INT(result->dnssec, SARES_DNSSEC_SECURE);
    sares_hip_result_free(result);
    sares_client_free(client);
}

TEST(what_cannot_be_judged_is_indeterminate)
{
    forge("alg13.test. DS: rcode SERVFAIL\n"
          "alg14.test. DNSKEY: rcode REFUSED\n"
          "a.unsigned.test. A: rcode NOERROR; drop SOA; add answer a.unsigned.test. CNAME "
          "a.unsigned.test.\n"
          "b.unsigned.test. A: rcode NOERROR; drop SOA; add answer b.unsigned.test. CNAME "
          "c.unsigned.test.\n"
          "c.unsigned.test. A: rcode NOERROR; drop SOA; add answer c.unsigned.test. CNAME "
          "b.unsigned.test.");
    sares_client *client = validating_client("FORGER", DEFAULTS);
    verdict found = verdict_on(client, "www.alg13.test", "A", 0);
    CHECK_VERDICT(found, ESERVFAIL, INDETERMINATE);
    CHECK_CONTAINS(found.reason, "cannot get alg13.test. DS");
    found = verdict_on(client, "www.alg14.test", "A", 0);
    CHECK_VERDICT(found, EREFUSED, INDETERMINATE);
    found = verdict_on(client, "a.unsigned.test", "A", 0);
    CHECK_VERDICT(found, ELIMIT, INDETERMINATE);
    found = verdict_on(client, "b.unsigned.test", "A", 0);
    CHECK_VERDICT(found, ELIMIT, INDETERMINATE);
    sares_client_free(client);
}

/* Unsigned data makes the validator ask about each label of its name. */
static char *deep_name(int labels, const char *top)
{
    char *name = format("%s.wild.nsec.test.", top);
    for (int i = 4; i < labels; i++)
        name = format("x.%s", name);
    return name;
}

TEST(long_chains_and_large_answers_are_capped)
{
    sares_client *client = validating_client("FORGER", DEFAULTS);
    forge(format("%s A: unsign A\n%s A: unsign A", deep_name(40, "a"), deep_name(41, "a")));
    CHECK_CONTAINS(verdict_on(client, deep_name(40, "a"), "A", 0).reason, "has no signature");
    CHECK_CONTAINS(verdict_on(client, deep_name(41, "a"), "A", 0).reason, "longer than 40 labels");

    char *script = format("%s TXT: drop SOA", deep_name(40, "n0"));
    for (int i = 0; i < 8; i++)
        script = format("%s; add answer %s CNAME %s", script, deep_name(40, format("n%d", i)),
                        deep_name(40, format("n%d", i + 1)));
    forge(script);
    size_t before = key_queries();
    CHECK_CONTAINS(verdict_on(client, deep_name(40, "n0"), "TXT", 0).reason, "more than 128 steps");
    CHECK(key_queries() - before <= 129);

    script = "mail.unsigned.test. ANY: drop MX";
    for (int i = 0; i < 49; i++)
        script = format("%s; add answer mail.unsigned.test. TYPE%d \\# 0", script, 1000 + i);
    forge(script);
    CHECK_CONTAINS(verdict_on(client, "mail.unsigned.test", "ANY", 0).reason, "than 48 RRsets");

    script = "mail.nsec.test. ANY: drop MX; drop NSEC";
    for (int i = 1000; i < 1009; i++)
        script = format("%s; add answer mail.nsec.test. TYPE%d \\# 0; sign nsec.test. TYPE%d",
                        script, i, i);
    forge(format("%s; junk 6", script));
    CHECK_INT(verdict_on(client, "mail.nsec.test", "ANY", 0).state, SARES_DNSSEC_SECURE);
    forge(format("%s; junk 7", script));
    CHECK_CONTAINS(verdict_on(client, "mail.nsec.test", "ANY", 0).reason, "too many signatures");
    sares_client_free(client);
}

static sares_client *anchored_at(const char *server, sares_validate_options options)
{
    sares_client *client = client_with(server, DEFAULTS);
    REQUIRE_OK(sares_validate_enable(client, &options, NULL));
    return client;
}

TEST(the_closest_anchor_decides_and_none_is_an_error)
{
    sares_validate_options options = {.anchor_file = signed_path("island.test.keys")};
    sares_client *client = anchored_at("SIGNED", options);
    verdict found = verdict_on(client, "www.island.test", "A", 0);
    CHECK_VERDICT(found, OK, SECURE);
    found = verdict_on(client, "www.unsigned.test", "A", 0);
    CHECK_VERDICT(found, ENOANCHOR, INDETERMINATE);
    found = verdict_on(client, "to-secure.island.test", "A", 0);
    CHECK_VERDICT(found, ENOANCHOR, INDETERMINATE);
    CHECK_STATUS(sares_validate_enable(client, &options, NULL), SARES_EBUSY);
    sares_client_free(client);

    forge("ns.below.unsigned.test. A: alter RRSIG signer unsigned.test.\n"
          "a.below.unsigned.test. A: rcode NOERROR; add answer unsigned.test. DNAME alg13.test.;"
          "add answer a.below.unsigned.test. CNAME a.below.alg13.test.");
    client = anchored_at(
        "FORGER", (sares_validate_options){.anchor_file = signed_path("below.unsigned.test.keys"),
                                           .anchor_text = read_file(signed_path("root.keys"))});
    CHECK_INT(verdict_on(client, "www.unsigned.test", "A", 0).state, SARES_DNSSEC_INSECURE);
    CHECK_INT(verdict_on(client, "www.below.unsigned.test", "A", 0).state, SARES_DNSSEC_SECURE);
    CHECK_INT(verdict_on(client, "ns.below.unsigned.test", "A", 0).state, SARES_DNSSEC_BOGUS);
    CHECK_CONTAINS(verdict_on(client, "a.below.unsigned.test", "A", 0).reason, "would override");
    sares_client_free(client);
}

TEST(anchors_that_fail_leave_the_client_closed)
{
    static const struct {
        const char *text;
        sares_status status;
        const char *part;
    } bad[] = {{"; nothing", SARES_EINVAL, "no trust anchor"},
               {". A 192.0.2.1", SARES_ESYNTAX, "DS or DNSKEY"},
               {". DS 1 200 2 0000000000000000000000000000000000000000000000000000000000000000",
                SARES_EUNSUPPORTED, "supported algorithm"},
               {". DNSKEY 0 3 15 AAAA", SARES_EINVAL, "not a zone key"}};
    for (size_t i = 0; i < COUNT(bad); i++) {
        sares_client *client = client_with("SIGNED", DEFAULTS);
        sares_error error;
        CHECK_STATUS(sares_validate_enable(
                         client, &(sares_validate_options){.anchor_text = bad[i].text}, &error),
                     bad[i].status);
        CHECK_CONTAINS(error.message, bad[i].part);
        CHECK_INT(verdict_on(client, "www.nsec.test", "A", 0).status, SARES_ENOANCHOR);
        sares_client_free(client);
    }
}

TEST(validation_can_be_per_request_and_at_another_time)
{
    sares_client *client =
        anchored_at("SIGNED", (sares_validate_options){
                                  .anchor_file = signed_path("expired.test.keys"),
                                  .flags = SARES_VALIDATE_ON_REQUEST,
                                  .at_time = 1579000000, /* January 2020 */
                              });
    size_t before = key_queries();
    verdict found = verdict_on(client, "www.expired.test", "A", 0);
    CHECK_VERDICT(found, OK, UNCHECKED);
    CHECK_INT(key_queries(), before);
    found = verdict_on(client, "www.expired.test", "A", SARES_QUERY_VALIDATE);
    CHECK_VERDICT(found, OK, SECURE);
    for (unsigned flags = 0; flags <= SARES_HIP_VALIDATE; flags += SARES_HIP_VALIDATE) {
        sares_hip_result *result;
        REQUIRE_OK(sares_hip_lookup(client, "host.expired.test", flags, &result, NULL));
        CHECK_INT(result->dnssec, flags ? SARES_DNSSEC_SECURE : SARES_DNSSEC_UNCHECKED);
        CHECK_STATUS(result->records[0]->rvs[0]->status, flags ? SARES_ENOANCHOR : SARES_OK);
        sares_hip_result_free(result);
    }
    sares_client_free(client);
}

/* Our root is not the real one, which shows that the real anchor was loaded. */
TEST(a_request_alone_takes_the_system_anchor)
{
    sares_client *client = client_with("SIGNED", DEFAULTS);
    verdict found = verdict_on(client, "www.nsec.test", "A", SARES_QUERY_VALIDATE);
    CHECK_VERDICT(found, EBOGUS, BOGUS);
    CHECK_CONTAINS(found.reason, "no DNSKEY of . matches its trust anchor");
    found = verdict_on(client, "www.nsec.test", "A", 0);
    CHECK_VERDICT(found, OK, UNCHECKED);
    sares_client_free(client);
}

TEST(the_ad_bit_counts_only_under_tsig)
{
    forge("www.nsec.test. A: flag AD");
    for (unsigned flags = 0; flags <= SARES_CLIENT_ALLOW_UNSIGNED; flags++) {
        sares_client *client = client_for("FORGER", .flags = flags);
        for (int set = 0; set <= 1; set++) {
            sares_reply *reply;
            REQUIRE_OK(sares_query(client, set ? "www.nsec.test" : "ns.nsec.test", SARES_TYPE_A, 0,
                                   &reply, NULL));
            CHECK_INT(reply->authentic_data, set && flags == 0);
            CHECK_INT(reply->dnssec, SARES_DNSSEC_UNCHECKED);
            sares_reply_free(reply);
        }
        sares_client_free(client);
    }
}

/* Starts three lookups, and runs until all of them wait for one fetch that gets no reply. */
static sares_client *start_waiting(tally *t, sares_request *requests[3])
{
    forge("nsec.test. DNSKEY: silence");
    sares_client *client = validating_client("FORGER", DEFAULTS);
    for (int i = 0; i < 3; i++)
        requests[i] = start(client, format("n%d.wild.nsec.test", i), t);
    for (size_t waiting = 0; waiting < 3;) {
        REQUIRE(t->calls == 0);
        sares_client_poll(client, -1);
        sr_trust *trust = cached(client, "nsec.test");
        waiting = 0;
        if (trust != NULL)
            SR_LIST_EACH (node, &trust->waiters)
                waiting++;
    }
    return client;
}

TEST(a_shared_fetch_outlives_the_lookup_that_began_it)
{
    tally t = {0};
    sares_request *requests[3];
    sares_client *client = start_waiting(&t, requests);
    sares_request_cancel(requests[0]);
    sares_request_cancel(requests[1]);
    sares_client_process(client, -1, false, false);
    CHECK(t.calls == 2 && t.cancelled == 2);
    forge("");
    CHECK_OK(sares_client_run(client));
    CHECK(t.calls == 3 && t.secure == 1);
    sares_client_free(client);
}

TEST(freeing_the_client_ends_those_who_wait)
{
    for (int from_callback = 0; from_callback <= 1; from_callback++) {
        tally t = {0};
        sares_request *requests[3];
        sares_client *client = start_waiting(&t, requests);
        if (from_callback) {
            t.to_free = client;
            sares_request_cancel(requests[1]);
            sares_client_run(client);
        } else {
            sares_client_free(client);
        }
        CHECK(t.calls == 3 && t.cancelled == 3);
    }
}

TEST(each_rendezvous_name_has_its_own_state)
{
    forge("ns.nsec.test. A: unsign A\nwww.nsec.test. A: unsign A");
    sares_client *client = validating_client("FORGER", DEFAULTS);
    sares_hip_result *result;
    REQUIRE_OK(sares_hip_lookup(client, "host.nsec3.test", 0, &result, NULL));
    CHECK(result->dnssec == SARES_DNSSEC_SECURE && result->dnssec_reason == NULL);
    const sares_host *const *rvs = result->records[0]->rvs;
    CHECK(rvs[0]->dnssec == SARES_DNSSEC_SECURE && rvs[0]->address_count == 3);
    CHECK(rvs[1]->dnssec == SARES_DNSSEC_INSECURE && rvs[1]->address_count == 3);
    CHECK(rvs[2]->dnssec == SARES_DNSSEC_BOGUS && rvs[2]->address_count == 0);
    CHECK_STATUS(rvs[2]->status, SARES_EBOGUS);
    sares_hip_result_free(result);

    REQUIRE_OK(sares_hip_lookup(client, "host.unsigned.test", 0, &result, NULL));
    CHECK_INT(result->dnssec, SARES_DNSSEC_INSECURE);
    CHECK_CONTAINS(result->dnssec_reason, "unsigned.test.");
    sares_hip_result_free(result);

    /* One family is bogus, and the other is secure or securely absent. */
    for (size_t secure = 0; secure <= 1; secure++) {
        REQUIRE_OK(sares_hip_lookup(client, secure ? "www.nsec.test" : "ns.nsec.test",
                                    SARES_HIP_FALLBACK, &result, NULL));
        CHECK(result->owner->status == SARES_EBOGUS && result->owner->dnssec == SARES_DNSSEC_BOGUS);
        CHECK_INT(result->owner->address_count, secure);
        sares_hip_result_free(result);
    }

    /* A forged absence must not bring on the fallback. */
    forge("host.nsec.test. HIP: deny nsec.test. NOERROR");
    sares_error error;
    CHECK_STATUS(sares_hip_lookup(client, "host.nsec.test", SARES_HIP_FALLBACK, &result, &error),
                 SARES_EBOGUS);
    CHECK(result == NULL && error.dnssec == SARES_DNSSEC_BOGUS);
    sares_client_free(client);
}
