/* The client over TLS: what it refuses, what it reports, and how it uses its connections. */
#include "support/pki.h"

#include <sys/wait.h>
#include <unistd.h>

#define WRONG_PIN "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="

static sares_client *client_in(const char *server, const char *manner, const sares_tls_options *tls)
{
    return client_for(NULL, .servers = tls_address_of(server, manner), .tls = tls,
                      .timeout_ms = strcmp(manner, "trickle") == 0 ? 500 : 20000);
}

/* On success, the error has only the reply's `tls` and `verified`. */
static sares_error ask(sares_client *client, const char *name)
{
    sares_error error;
    sares_reply *reply;
    if (sares_query(client, name, SARES_TYPE_A, 0, &reply, &error) == SARES_OK)
        error = (sares_error){.tls = reply->tls, .authenticated = reply->verified};
    sares_reply_free(reply);
    return error;
}

static sares_update_report update(sares_client *client, const char *zone, sares_error *error)
{
    sares_update *change = sares_update_new(zone);
    sares_update_add_txt(change, zone, 60, "x");
    sares_update_report report;
    sares_update_send(client, change, NULL, &report, error);
    sares_update_free(change);
    return report;
}

/* For a query and for an update, none of which may reach the server. */
static void check_refusal(sares_client *client, sares_status status, const char *words)
{
    const char *name = scripted_name("honest");
    sares_error errors[2] = {ask(client, name)};
    sares_update_report report = update(client, name, &errors[1]);
    CHECK_INT(report.outcome, SARES_NOT_SENT);
    CHECK_INT(report.tls, SARES_TLS_FAILED);
    for (size_t i = 0; i < COUNT(errors); i++) {
        CHECK_THAT(errors[i].status == status, "%s: %s", words, errors[i].message);
        CHECK_CONTAINS(errors[i].message, words);
        CHECK_INT(errors[i].tls, SARES_TLS_FAILED);
    }
    CHECK_TEXT(log_lines("SCRIPTED", name), "");
    sares_client_free(client);
}

TEST(each_refusal_names_its_cure_and_sends_nothing)
{
    const char *ca = pki_path("ca.pem");
    const struct {
        const char *manner;
        sares_tls_options tls;
        sares_status status;
        const char *words;
    } cases[] = {
        {"expired", {ca}, SARES_ETLS_EXPIRED, "expired on 2020-02-03"},
        {"early", {ca}, SARES_ETLS_EXPIRED, "not valid before 2099-01-01"},
        {"good", {0}, SARES_ETLS_ISSUER, "unknown issuer, /CN=ca.tls.test"},
        {"good", {pki_path("other-ca.pem")}, SARES_ETLS_ISSUER, "--tls-ca"},
        {"a.b", {ca}, SARES_ETLS_NAME, "not for a.b.tls.test but for *.tls.test, ns.dyn.test"},
        {"bare", {ca}, SARES_ETLS_NAME, "no subjectAltName"},
        {"good", {.pins = WRONG_PIN}, SARES_ETLS_PIN, read_file(pki_path("server.pin"))},
        {"good", {ca, .pins = WRONG_PIN}, SARES_ETLS_PIN, "pin"},
        {"good",
         {pki_path("other-ca.pem"), .pins = read_file(pki_path("server.pin"))},
         SARES_ETLS_ISSUER,
         "unknown issuer"},
        {"v11", {ca}, SARES_ETLS, "TLS 1.2 or later"},
        {"babble", {ca}, SARES_ETLS, "this port speaks TLS"},
        {"trickle", {ca}, SARES_ETIMEOUT, "handshake did not finish"},
        {"mutual", {ca}, SARES_ETLS_CLIENT, "wants a client certificate"},
        {"mutual12", {ca}, SARES_ETLS_CLIENT, "wants a client certificate"},
        {"patient", {ca}, SARES_ETLS_CLIENT, "wants a client certificate"},
        {"mutual",
         {ca, .cert_file = pki_path("stranger.pem"), .key_file = pki_path("stranger.key")},
         SARES_ETLS_CLIENT,
         "did not accept our client certificate"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        check_refusal(client_in("SCRIPTED", cases[i].manner, &cases[i].tls), cases[i].status,
                      cases[i].words);
}

TEST(a_port_without_tls_gets_no_clear_text)
{
    check_refusal(client_for("SCRIPTED", .tls = trusting_ca(), .timeout_ms = 300), SARES_ETIMEOUT,
                  "this port speaks TLS");
    check_refusal(client_for(NULL, .servers = format("dns+tls://[::1]:%d", port_of("SCRIPTED"))),
                  SARES_ENETWORK, "Connection refused");
}

TEST(each_way_of_trusting_a_server_works)
{
    const char *ca = pki_path("ca.pem"), *pin = read_file(pki_path("server.pin"));
    const sares_tls_options client_certificate = {ca, .cert_file = pki_path("client.pem"),
                                                  .key_file = pki_path("client.key")};
    const struct {
        const char *manner;
        sares_tls_options tls;
    } cases[] = {{"good", {ca}},
                 {"v12", {ca}},
                 {"noalpn", {ca}},
                 {"noticket", {ca}},
                 {"good", {pki_path("server.pem")}},
                 {"a.b", {.pins = format(WRONG_PIN ",%s", pin)}},
                 {"good", {ca, .pins = pin}},
                 {"mutual", client_certificate},
                 {"mutual12", client_certificate},
                 {"expired", {.flags = SARES_TLS_NO_CHECK}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_tls expected = cases[i].tls.flags ? SARES_TLS_UNVERIFIED : SARES_TLS_VERIFIED;
        sares_client *client = client_in("SCRIPTED", cases[i].manner, &cases[i].tls);
        const char *name = scripted_name("honest");
        sares_error got = ask(client, name);
        CHECK_THAT(got.tls == expected && got.authenticated, "case %zu: %s", i, got.message);
        sares_update_report report = update(client, name, NULL);
        CHECK(report.outcome == SARES_APPLIED && report.verified && report.tls == expected);
        CHECK_INT(count_of(log_lines("SCRIPTED", name), "\n"), 2);
        sares_client_free(client);
    }
}

TEST(bad_settings_are_refused_at_once)
{
    const char *ca = pki_path("ca.pem"), *cert = pki_path("client.pem");
    CHECK_EXIT(run("openssl pkey -in '%s' -aes128 -passout pass:secret -out locked.key && "
                   "openssl genpkey -algorithm ed25519 -out other-kind.key",
                   pki_path("client.key")),
               0);
    const struct {
        const char *servers;
        sares_tls_options *tls;
        const char *words;
    } cases[] = {
#define WITH(...) "127.0.0.1", &(sares_tls_options){__VA_ARGS__}
        {WITH(pki_path("absent.pem")), "No such file"},
        {WITH(temporary_folder()), "Is a directory"},
        {WITH(key_path("sha256")), "does not hold certificates"},
        {WITH(ca, .cert_file = cert, .key_file = pki_path("server.key")), "does not match"},
        {WITH(ca, .cert_file = cert, .key_file = format("%s/other-kind.key", temporary_folder())),
         "does not match"},
        {WITH(ca, .cert_file = cert, .key_file = format("%s/locked.key", temporary_folder())),
         "unencrypted"},
        {WITH(ca, .cert_file = cert), "private key"},
        {WITH(ca, .key_file = pki_path("client.key")), "needs its certificate"},
        {WITH(.pins = "AAAA"), "not a SHA-256 digest"},
        {WITH(.pins = ""), "not a SHA-256 digest"},
        {WITH(ca, .name = ""), "not a name"},
        {WITH(ca, .name = ".tls.test"), "not a name"},
        {WITH(ca, .flags = SARES_TLS_NO_CHECK), "excludes"},
        {WITH(.flags = SARES_TLS_NO_CHECK), "no key was given"},
        {WITH(.reserved = {1}), "zero-initialised"},
        {"dns://127.0.0.1", trusting_ca(), "cannot be used with TLS"},
        {"dns+tls://127.0.0.1,127.0.0.2", NULL, "no falling back"},
        {"dns+tls://127.0.0.1?hostname=", NULL, "?hostname=NAME"},
        {"dns+tls://127.0.0.1?verify=none", NULL, "?hostname=NAME"},
        {"dns+tls://", NULL, "is not an"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_client *client;
        sares_error error = {0};
        sares_client_options options = {
            .servers = cases[i].servers,
            .tls = cases[i].tls,
            .flags = strstr(cases[i].words, "no key") ? 0 : SARES_CLIENT_ALLOW_UNSIGNED};
        CHECK_INT(sares_status_kind(sares_client_new(&options, &client, &error)), SARES_KIND_INPUT);
        CHECK_CONTAINS(error.message, cases[i].words);
    }
}

TEST(tls_does_not_excuse_a_reply_from_its_signature)
{
    sares_client *client = client_in("SCRIPTED", "good", trusting_ca());
    sares_error got = ask(client, scripted_name("unsigned"));
    CHECK(got.status == SARES_EREPLY_UNSIGNED && got.tls == SARES_TLS_VERIFIED);
    CHECK_STATUS(ask(client, scripted_name("tampered")).status, SARES_EREPLY_MAC);
    sares_client_free(client);

    sares_client_options keyless = {.servers = tls_address_of("SCRIPTED", "good"),
                                    .tls = trusting_ca()};
    REQUIRE_OK(sares_client_new(&keyless, &client, NULL));
    got = ask(client, scripted_name("honest"));
    CHECK(got.status == SARES_OK && !got.authenticated && got.tls == SARES_TLS_VERIFIED);
    sares_client_free(client);

    REQUIRE_OK(sares_keyring_new(NULL, &keyless.keyring));
    REQUIRE_OK(sares_client_new(&keyless, &client, NULL));
    CHECK_STATUS(ask(client, scripted_name("honest")).status, SARES_ENOKEY);
    sares_client_free(client);
    sares_keyring_free(keyless.keyring);
}

TEST(a_server_that_fails_the_check_is_passed_over)
{
    const char *servers =
        format("%s,%s", tls_address_of("SCRIPTED", "expired"), tls_address_of("HONEST", "good"));
    sares_client *client = client_for(NULL, .servers = servers, .tls = trusting_ca());
    const char *name = scripted_name("honest");
    CHECK_OK(ask(client, name).status);
    CHECK_INT(update(client, name, NULL).outcome, SARES_APPLIED);
    CHECK_TEXT(log_lines("SCRIPTED", name), "");
    sares_client_free(client);
}

/* "port=N ", for the connection that `name` was last asked on. */
static const char *connection_of(const char *name)
{
    const char *last = NULL;
    for (const char *at = log_lines("SCRIPTED", name); (at = strstr(at, "port=")) != NULL; at++)
        last = at;
    REQUIRE(last != NULL);
    return format("%.*s", (int)strcspn(last, " ") + 1, last);
}

static const char *connection_for(sares_client *client, const char *behaviour)
{
    const char *name = scripted_name(behaviour);
    sares_error got = ask(client, name);
    CHECK_THAT(got.status == SARES_OK, "%s", got.message);
    return connection_of(name);
}

TEST(a_connection_is_reused_and_a_closed_one_resumed)
{
    const char *manners[] = {"good", "v12"};
    for (size_t i = 0; i < COUNT(manners); i++) {
        sares_client *client = client_in("SCRIPTED", manners[i], trusting_ca());
        const char *first = connection_for(client, "honest");
        CHECK_CONTAINS(log_lines("SCRIPTED", first),
                       format("sni=%s alpn=dot TLSv1.%d full", manners[i], i == 0 ? 3 : 2));
        CHECK_TEXT(connection_for(client, "honest"), first);
        CHECK_TEXT(connection_for(client, "once"), first);
        CHECK_CONTAINS(log_lines("SCRIPTED", connection_for(client, "honest")), " resumed ");
        for (int turn = 0; turn < 5; turn++)
            connection_for(client, "once");

        const char *latest = connection_for(client, "honest");
        const char *zones[] = {scripted_name("a"), scripted_name("b")};
        for (size_t k = 0; k < COUNT(zones); k++)
            CHECK_INT(update(client, zones[k], NULL).outcome, SARES_APPLIED);
        CHECK_TEXT(connection_of(zones[0]), latest);
        CHECK_TEXT(connection_of(zones[1]), latest);
        CHECK_TEXT(connection_for(client, "honest"), latest);
        sares_client_free(client);
    }
}

TEST(a_worker_leaves_its_parents_connection_alone)
{
    sares_client *client = client_in("SCRIPTED", "good", trusting_ca());
    const char *first = connection_for(client, "honest");
    const char *name = scripted_name("honest");
    pid_t worker = fork();
    if (worker == 0) {
        sares_status status = ask(client, name).status;
        sares_client_free(client);
        _exit(status != SARES_OK);
    }
    int status;
    CHECK(waitpid(worker, &status, 0) == worker && status == 0);
    CHECK(strcmp(connection_of(name), first) != 0);
    connection_for(client, "honest");
    sares_client_free(client);
}

static void count_answer(void *count, sares_status status, sares_reply *reply,
                         const sares_error *error)
{
    (void)error;
    *(int *)count += status == SARES_OK && reply->verified;
    sares_reply_free(reply);
}

static void count_watched(void *watched, int fd, bool readable, bool writable)
{
    ((bool *)watched)[fd] = readable || writable;
}

TEST(queries_are_pipelined_padded_and_answered_in_any_order)
{
    bool watched[1024] = {false};
    sares_client *client =
        client_for(NULL, .servers = tls_address_of("SCRIPTED", "good"), .tls = trusting_ca(),
                   .on_socket = count_watched, .socket_arg = watched, .timeout_ms = 20000);
    const char *domain = scripted_name("x");
    int answers = 0;
    for (int i = 1; i <= 100; i++)
        sares_query_start(client,
                          format("%s.%0*d.%0*d.%s", i < 100 ? "held" : "release", (i + 1) / 2, i,
                                 i / 2 + 1, 0, domain),
                          SARES_TYPE_A, 0, count_answer, &answers, NULL, NULL);
    sares_client_run(client);
    CHECK_INT(answers, 100);
    CHECK(memchr(watched, true, sizeof watched) == NULL);
    const char *log = log_lines("SCRIPTED", domain);
    CHECK_INT(count_of(log, connection_of(domain)), 100);
    CHECK_INT(count_of(log, "octets=256\n") + count_of(log, "octets=384\n"), 100);
    sares_client_free(client);
}

TEST(queries_with_keys_by_zone_are_pipelined_past_one_that_has_no_key)
{
    const char *domain = scripted_name("x");
    sares_key *key = load_key("sha256");
    sares_keyring *keyring;
    REQUIRE_OK(sares_keyring_new(NULL, &keyring));
    REQUIRE_OK(sares_keyring_set_zone(keyring, domain, key, NULL));
    sares_client *client =
        client_for(NULL, .servers = tls_address_of("SCRIPTED", "good"), .tls = trusting_ca(),
                   .keyring = keyring, .timeout_ms = 20000);
    int answers = 0;
    for (int i = 0; i < 50; i++)
        sares_query_start(client, format("held.n%d.%s", i, domain), SARES_TYPE_A, 0, count_answer,
                          &answers, NULL, NULL);
    const char *foreign = scripted_name("honest");
    CHECK_STATUS(ask(client, foreign).status, SARES_ENOKEY);
    CHECK_OK(ask(client, format("release.%s", domain)).status);
    sares_client_run(client);
    CHECK_INT(answers, 50);
    CHECK_INT(count_of(log_lines("SCRIPTED", domain), connection_of(domain)), 51);
    CHECK_TEXT(log_lines("SCRIPTED", foreign), "");
    sares_client_free(client);
    sares_keyring_free(keyring);
    sares_key_free(key);
}

TEST(a_query_that_the_servers_goodbye_leaves_unanswered_is_asked_again)
{
    sares_client *client = client_in("SCRIPTED", "good", trusting_ca());
    int answers = 0;
    sares_query_start(client, scripted_name("lossy"), SARES_TYPE_A, 0, count_answer, &answers, NULL,
                      NULL);
    CHECK_OK(ask(client, scripted_name("farewell")).status);
    sares_client_run(client);
    CHECK_INT(answers, 1);
    sares_client_free(client);
}

TEST(an_update_whose_connection_is_cut_is_unknown_and_not_repeated)
{
    const char *manners[] = {"good", "noticket"};
    for (size_t i = 0; i < COUNT(manners); i++) {
        sares_client *client = client_in("SCRIPTED", manners[i], trusting_ca());
        if (i == 0)
            CHECK_INT(update(client, scripted_name("honest"), NULL).outcome, SARES_APPLIED);
        const char *zone = scripted_name("hangup");
        CHECK_INT(update(client, zone, NULL).outcome, SARES_UNKNOWN);
        CHECK_INT(count_of(log_lines("SCRIPTED", zone), "\n"), 1);
        sares_client_free(client);
    }
}

static bool take_record(void *arg, sares_role role, const sares_record *record)
{
    (void)arg, (void)role, (void)record;
    return true;
}

TEST(a_transfer_needs_tls_1_3_the_alpn_and_its_closing_soa)
{
    const struct {
        const char *manner, *behaviour;
        sares_status status;
        const char *words;
    } cases[] = {{"good", "sparse", SARES_OK, ""},
                 {"v12", "honest", SARES_ETLS, "needs TLS 1.3"},
                 {"noalpn", "honest", SARES_ETLS, "ALPN"},
                 {"good", "cut", SARES_ENETWORK, "closed"},
                 {"good", "changed", SARES_EREPLY_MAC, "MAC"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_client *client = client_in("STREAMS", cases[i].manner, trusting_ca());
        const char *zone = scripted_name(cases[i].behaviour);
        sares_error error = {0};
        sares_transfer_report report;
        CHECK_STATUS(sares_transfer(client, zone, NULL, take_record, NULL, &report, &error),
                     cases[i].status);
        CHECK_CONTAINS(error.message, cases[i].words);
        bool refused = cases[i].status == SARES_ETLS;
        CHECK_INT(report.tls, refused ? SARES_TLS_FAILED : SARES_TLS_VERIFIED);
        CHECK_INT(count_of(log_lines("STREAMS", zone), "\n"), !refused);
        sares_client_free(client);
    }
}
