/* Outcomes under load must be the same as at rest. */
#include "support/fixtures.h"

#include <poll.h>

/* With the query under test, enough to count as load. */
#define BYSTANDERS 20

typedef struct {
    int calls;
    sares_status status;
    bool genuine;
} verdict;

static void keep(void *arg, sares_status status, sares_reply *reply, const sares_error *error)
{
    (void)error;
    verdict *v = arg;
    v->calls++;
    v->status = status;
    v->genuine = reply && reply->verified && !strcmp(section_text(reply->answer), "192.0.2.1");
    sares_reply_free(reply);
}

static sares_request *start(sares_client *client, const char *name, verdict *v)
{
    sares_request *request;
    REQUIRE_OK(sares_query_start(client, name, SARES_TYPE_A, 0, keep, v, &request, NULL));
    return request;
}

static void await(sares_client *client, const verdict *v)
{
    while (v->calls == 0)
        REQUIRE_OK(sares_client_poll(client, -1));
}

/* Has one query answered, and then leaves others waiting. */
static void put_under_load(sares_client *client, verdict *bystanders)
{
    verdict first = {0};
    start(client, scripted_name("honest"), &first);
    await(client, &first);
    REQUIRE(first.genuine);
    for (int i = 0; i < BYSTANDERS; i++)
        start(client, scripted_name("silent"), bystanders);
}

/* Returns the server's log of the query. */
static char *check_outcome(const char *behaviour, bool loaded, sares_status expected)
{
    sares_client *client = client_for("SCRIPTED", .flags = SARES_CLIENT_RETRY_BADTIME,
                                      .timeout_ms = expected == SARES_OK ? 30000 : 500);
    verdict bystanders = {0}, v = {0};
    if (loaded)
        put_under_load(client, &bystanders);
    const char *name = scripted_name(behaviour);
    start(client, name, &v);
    await(client, &v);
    sares_client_free(client);
    CHECK_THAT(v.status == expected && v.genuine == (expected == SARES_OK), "%s: %s", behaviour,
               sares_status_name(v.status));
    CHECK_INT(v.calls, 1);
    CHECK_INT(bystanders.calls, loaded ? BYSTANDERS : 0);
    char *log = log_lines("SCRIPTED", name);
    CHECK_INT(count_of(log, " verified "), count_of(log, "\n"));
    return log;
}

TEST(a_query_under_load_recovers_as_one_at_rest_does)
{
    const char *behaviours[] = {"honest", "lossy", "slow", "noedns", "skewed", "truncated"};
    for (size_t i = 0; i < COUNT(behaviours); i++)
        check_outcome(behaviours[i], true, SARES_OK);
}

TEST(a_query_under_load_fails_as_one_at_rest_does)
{
    const struct {
        const char *behaviour;
        sares_status status;
    } cases[] = {{"silent", SARES_ETIMEOUT},     {"unsigned", SARES_EREPLY_UNSIGNED},
                 {"tampered", SARES_EREPLY_MAC}, {"replayed", SARES_EREPLY_MAC},
                 {"badkey", SARES_EBADKEY},      {"drifting", SARES_EBADTIME},
                 {"refused", SARES_EREFUSED},    {"badrdata", SARES_EMALFORMED}};
    for (size_t i = 0; i < COUNT(cases); i++)
        for (int loaded = 0; loaded <= 1; loaded++)
            check_outcome(cases[i].behaviour, loaded, cases[i].status);
}

TEST(a_query_cancelled_under_load_is_not_sent_again_and_frees_its_place)
{
    sares_client *client = client_for("SCRIPTED", .max_in_flight = BYSTANDERS + 1);
    verdict bystanders = {0}, cancelled = {0}, next = {0};
    put_under_load(client, &bystanders);
    const char *name = scripted_name("slow");
    sares_request *request = start(client, name, &cancelled);
    start(client, scripted_name("lossy"), &next);
    sares_client_poll(client, 0);
    sares_request_cancel(request);
    await(client, &next);
    CHECK(next.genuine && cancelled.calls == 1);
    CHECK_STATUS(cancelled.status, SARES_ECANCELLED);
    CHECK_INT(count_of(log_lines("SCRIPTED", name), "\n"), 1);
    sares_client_free(client);
}

TEST(a_key_removed_under_load_stops_the_next_query)
{
    sares_key *key = load_key("sha256");
    sares_keyring *keyring;
    REQUIRE_OK(sares_keyring_new(key, &keyring));
    sares_client *client = client_for("SCRIPTED", .keyring = keyring);
    verdict bystanders = {0}, v = {0};
    put_under_load(client, &bystanders);
    REQUIRE_OK(sares_keyring_remove(keyring, NULL, NULL));
    const char *name = scripted_name("honest");
    start(client, name, &v);
    await(client, &v);
    CHECK_STATUS(v.status, SARES_ENOKEY);
    CHECK_TEXT(log_lines("SCRIPTED", name), "");
    sares_client_free(client);
    sares_keyring_free(keyring);
    sares_key_free(key);
}

/* As when a tool is blocked on its output. */
TEST(replies_that_came_during_a_pause_are_all_read_before_the_timeout)
{
    sares_client *client = client_for("KNOT", .timeout_ms = 1000, .max_in_flight = 100);
    verdict first = {0}, v[100] = {0};
    start(client, "www.example.test", &first);
    await(client, &first);
    for (size_t i = 0; i < COUNT(v); i++)
        start(client, "www.example.test", &v[i]);
    sares_client_process(client, -1, false, false);
    poll(NULL, 0, 1200);
    CHECK_OK(sares_client_run(client));
    for (size_t i = 0; i < COUNT(v); i++)
        CHECK_OK(v[i].status);
    sares_client_free(client);
}
