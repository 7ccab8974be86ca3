/* Network conditions, each met by the client and by plain c-ares with its defaults. The first label
 * of a name says what the first server does, and the second label what the second does. */
#include "support/program.h"

#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define LIMIT_S 8 /* for one turn, on both sides */
#define WORKERS 4

typedef struct {
    const char *behaviours;
    int times, at_once;
} step;

typedef struct {
    const char *name;
    enum {
        ONE,
        TWO,
        CLOSED_AND_TWO
    } servers;
    step steps[2];
    int answers; /* that the client must get */
    bool tcp;
    bool forks; /* between the steps */
} condition;

static const condition conditions[] = {
    {"all is well", TWO, {{"honest.honest", 3, 1}}, 3},
    {"a datagram is lost", ONE, {{"lossy.x", 2, 1}}, 2},
    {"the first is silent", TWO, {{"silent.honest", 1, 3}}, 3},
    {"the first is silent on TCP", TWO, {{"silent.honest", 1, 3}}, 3, .tcp = true},
    {"both are silent", TWO, {{"silent.silent", 1, 1}}, 0},
    {"the first port is closed", CLOSED_AND_TWO, {{"honest.honest", 3, 20}}, 60},
    {"the first TCP port is closed", CLOSED_AND_TWO, {{"honest.honest", 3, 20}}, 60, .tcp = true},
    {"the first refuses", TWO, {{"refused.honest", 3, 1}, {"notimp.honest", 3, 1}}, 6},
    {"they take turns to fail", TWO, {{"servfail.honest", 3, 1}, {"honest.servfail", 3, 1}}, 6},
    {"the only one is back", ONE, {{"silent.x", 1, 1}, {"honest.x", 5, 1}}, 5},
    {"the second is back", TWO, {{"servfail.silent", 1, 1}, {"servfail.honest", 40, 1}}, 40},
    {"the only one is slow", ONE, {{"honest.x", 8, 1}, {"tardy.x", 1, 1}}, 9},
    {"both are slow", TWO, {{"tardy.tardy", 2, 1}}, 2},
    {"many are slow after a timeout", ONE, {{"silent.x", 1, 1}, {"slow.x", 1, 160}}, 160},
    {"both truncate", TWO, {{"truncated.truncated", 2, 3}}, 6},
    {"both truncate slowly", TWO, {{"tardytruncated.tardytruncated", 2, 1}}, 2},
    {"neither has EDNS", TWO, {{"noedns.noedns", 3, 1}}, 3},
    {"the only one is slow and has no EDNS", ONE, {{"slownoedns.x", 1, 1}}, 1},
    {"an idle connection is closed", ONE, {{"once.x", 5, 1}}, 5, .tcp = true},
    {"an idle connection goes mute", ONE, {{"mute.x", 3, 1}}, 3},
    {"the process forks", ONE, {{"honest.x", 1, 1}, {"slow.x", 2, 5}}, 41, .forks = true},
    {"the process forks on TCP", ONE, {{"honest.x", 1, 1}, {"honest.x", 2, 5}}, 41, true, true},
};

typedef struct {
    sares_client *client; /* NULL for plain c-ares */
    program plain;
    int answers;
} resolver;

static void on_reply(void *arg, sares_status status, sares_reply *reply, const sares_error *error)
{
    (void)error;
    ((resolver *)arg)->answers += status == SARES_OK && reply->verified;
    sares_reply_free(reply);
}

static int take_step(resolver *r, step s)
{
    r->answers = r->plain.succeeded = 0;
    for (int turn = 0; turn < s.times; turn++) {
        for (int i = 0; i < s.at_once; i++) {
            const char *name = format("%s.p%d-%s.test.", s.behaviours, getpid(), unique_label());
            if (r->client != NULL)
                sares_query_start(r->client, name, SARES_TYPE_A, 0, on_reply, r, NULL, NULL);
            else
                start_resolving(&r->plain, name, false);
        }
        if (r->client != NULL)
            sares_client_run(r->client);
        for (time_t end = time(NULL) + LIMIT_S - 1; !r->client && drive_once(&r->plain);)
            if (time(NULL) > end)
                ares_cancel(r->plain.channel);
    }
    return r->answers + r->plain.succeeded;
}

static int exit_code_of(pid_t child)
{
    int status;
    return waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1000;
}

static int share_among_workers(resolver *r, step s)
{
    pid_t workers[WORKERS];
    for (int i = 0; i < WORKERS; i++)
        if ((workers[i] = fork()) == 0)
            _exit(take_step(r, s));
    int answers = 0;
    for (int i = 0; i < WORKERS; i++)
        answers += exit_code_of(workers[i]);
    return answers;
}

/* In a process of its own, whose exit code is the number of answers. */
static pid_t meet(const condition *c, bool plain)
{
    const char *first = c->servers == CLOSED_AND_TWO ? format("[::1]:%d", port_of("SCRIPTED"))
                                                     : address_of("SCRIPTED");
    const char *servers = c->servers == ONE ? first : format("%s,%s", first, address_of("SECOND"));
    pid_t child = fork();
    if (child != 0)
        return child;
    resolver r = {0};
    struct ares_options options = {.flags = ARES_FLAG_USEVC, .lookups = "b"};
    if (!plain)
        r.client = client_for(NULL, .servers = servers, .flags = c->tcp ? SARES_CLIENT_TCP : 0,
                              .max_in_flight = 256, .timeout_ms = 1000 * LIMIT_S);
    else if (ares_init_options(&r.plain.channel, &options,
                               ARES_OPT_LOOKUPS | ARES_OPT_DOMAINS |
                                   (c->tcp ? ARES_OPT_FLAGS : 0)) ||
             ares_set_servers_ports_csv(r.plain.channel, servers))
        abort();
    int answers = take_step(&r, c->steps[0]);
    _exit(answers + (c->forks ? share_among_workers : take_step)(&r, c->steps[1]));
}

TEST(the_client_answers_whenever_plain_cares_does)
{
    pid_t client[COUNT(conditions)], plain[COUNT(conditions)];
    for (size_t i = 0; i < COUNT(conditions); i++) {
        client[i] = meet(&conditions[i], false);
        plain[i] = meet(&conditions[i], true);
    }
    for (size_t i = 0; i < COUNT(conditions); i++) {
        int ours = exit_code_of(client[i]), theirs = exit_code_of(plain[i]);
        CHECK_THAT(ours == conditions[i].answers && theirs >= 0 && ours >= theirs,
                   "%s: %d answers, and %d for plain c-ares", conditions[i].name, ours, theirs);
    }
}

static const char *source_port_of(const char *name)
{
    const char *port = strstr(log_lines("SCRIPTED", name), "port=");
    REQUIRE(port != NULL);
    return port;
}

TEST(a_worker_does_not_use_its_parents_sockets)
{
    for (unsigned flags = 0; flags <= SARES_CLIENT_TCP; flags += SARES_CLIENT_TCP) {
        sares_client *client = client_for("SCRIPTED", .flags = flags);
        const char *names[] = {scripted_name("a"), scripted_name("b"), scripted_name("c")};
        sares_reply *reply;
        REQUIRE_OK(sares_query(client, names[0], SARES_TYPE_A, 0, &reply, NULL));
        sares_reply_free(reply);
        pid_t worker = fork();
        if (worker == 0) {
            sares_status status = sares_query(client, names[1], SARES_TYPE_A, 0, &reply, NULL);
            sares_client_free(client);
            _exit(status != SARES_OK);
        }
        CHECK_INT(exit_code_of(worker), 0);
        CHECK(strcmp(source_port_of(names[0]), source_port_of(names[1])) != 0);
        CHECK_OK(sares_query(client, names[2], SARES_TYPE_A, 0, &reply, NULL));
        sares_reply_free(reply);
        sares_client_free(client);
    }
}

#if ARES_VERSION >= 0x012200
static void count_watched(void *watched, int fd, bool readable, bool writable)
{
    (void)fd, (void)writable;
    *(int *)watched += readable ? 1 : -1;
}

/* Five seconds after a server has failed, one query in ten makes c-ares probe it. */
TEST(a_worker_drops_the_socket_of_its_parents_probe)
{
    int watched = 0;
    resolver r = {
        client_for(NULL, .servers = format("%s,%s", address_of("SCRIPTED"), address_of("SECOND")),
                   .on_socket = count_watched, .socket_arg = &watched)};
    const step fail_over = {"silent.honest", 1, 1};
    REQUIRE(take_step(&r, fail_over) == 1);
    sleep(6);
    for (int i = 0; i < 1000 && watched == 0; i++)
        take_step(&r, fail_over);
    REQUIRE(watched == 1);
    pid_t worker = fork();
    if (worker == 0)
        _exit(sares_client_process(r.client, -1, false, false) != SARES_OK || watched != 0);
    CHECK_INT(exit_code_of(worker), 0);
    sares_client_free(r.client);
}
#endif

TEST(one_system_resolver_is_given_as_long_as_one_named_server)
{
    const char text[] = "nameserver 127.0.0.1\n";
    resolver r = {client_for(NULL, .resolv_conf = write_file("conf", text, sizeof text - 1),
                             .port = port_of("SCRIPTED"))};
    sares_query_start(r.client, scripted_name("silent"), SARES_TYPE_A, 0, on_reply, &r, NULL, NULL);
    CHECK(sares_client_timeout_ms(r.client) > 401);
    sares_client_free(r.client);
}
