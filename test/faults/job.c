#include "faults/job.h"

#include "support/pki.h"

#include <arpa/inet.h>
#include <dirent.h>
#include <stdarg.h>

/* A pair that lasts as long as the program. It verifies replies with the responder's key. */
static sares_key *lasting_pair(sares_key **pair, const char *name)
{
    if (*pair == NULL) {
        sares_key *server_key = load_key("responder");
        *pair = load_key(name);
        CHECK_OK(sares_key_set_server_key(*pair, server_key, NULL));
        sares_key_free(server_key);
    }
    return *pair;
}

job *job_new(const job_kind *kind)
{
    static sares_key *rsa, *sig0;
    static char resolv_conf[256];
    if (resolv_conf[0] == '\0') {
        const char text[] = "nameserver 127.0.0.1\n";
        snprintf(resolv_conf, sizeof resolv_conf, "%s",
                 write_file("resolv.conf", text, sizeof text - 1));
    }
    job *j = scratch(sizeof *j);
    j->kind = kind;
    j->subject = kind->subject ? kind->subject : format("job%s.dyn.test", unique_label());
    j->anchor_file = format("%s/signed/root.keys", setting("SARES_TEST_DIR"));
    j->rsa = lasting_pair(&rsa, "responder");
    j->host = scratch(sizeof *j->host);
    /* Whichever of these settings c-ares falls back on, it reaches the same server. */
    j->host->options = (sares_client_options){.servers = "127.0.0.1",
                                              .resolv_conf = resolv_conf,
                                              .port = (uint16_t)port_of(kind->server),
                                              .search = "example.test",
                                              .flags = kind->flags,
                                              .timeout_ms = 20000};
    if (kind->by_name) {
        const char *text = format("nameserver %s\n", address_of("KNOT"));
        j->host->options.resolv_conf = write_file("by-name.conf", text, strlen(text));
        j->host->options.servers = "ns.example.test.";
    }
    if (kind->tls) {
        j->host->options.port = (uint16_t)port_of(format("%s_TLS", kind->server));
        j->host->options.tls = trusting_ca();
    }
    if (kind->sig0)
        j->host->options.key = lasting_pair(&sig0, "sig0");
    else if (kind->mode != SARES_TKEY_GSS)
        j->host->options.key_file = key_path("sha256");
    return j;
}

static void watch(void *arg, ares_socket_t fd, int readable, int writable)
{
    job_host *host = arg;
    size_t at = 0;
    while (at < COUNT(host->sockets) && (host->sockets[at].fd != fd || !host->sockets[at].events))
        at++;
    if (at == COUNT(host->sockets))
        for (at = 0; host->sockets[at].events != 0;)
            at++;
    short events = (short)((readable ? POLLIN : 0) | (writable ? POLLOUT : 0));
    host->sockets[at] = (struct pollfd){events ? fd : -1, events};
    if (host->options.on_socket)
        host->options.on_socket(host->options.socket_arg, fd, readable, writable);
}

static sares_status open_channel(job_host *host, sares_error *error)
{
    const sares_client_options *wanted = &host->options;
    for (size_t i = 0; i < COUNT(host->sockets); i++)
        host->sockets[i].fd = -1;
    struct ares_options options = {.flags = wanted->flags & SARES_CLIENT_TCP ? ARES_FLAG_USEVC : 0,
                                   .timeout = (int)wanted->timeout_ms,
                                   .tries = 1,
                                   .udp_port = wanted->port,
                                   .tcp_port = wanted->port,
                                   .servers = &(struct in_addr){htonl(INADDR_LOOPBACK)},
                                   .nservers = 1,
                                   .lookups = "b",
                                   .sock_state_cb = watch,
                                   .sock_state_cb_data = host,
                                   .resolvconf_path = (char *)wanted->resolv_conf};
    if (ares_init_options(&host->channel, &options,
                          ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_UDP_PORT |
                              ARES_OPT_TCP_PORT | ARES_OPT_SERVERS | ARES_OPT_LOOKUPS |
                              ARES_OPT_SOCK_STATE_CB | ARES_OPT_RESOLVCONF) != ARES_SUCCESS)
        return error->status = error->cause = SARES_ENOMEM;
    sares_attach_options attach = {
        .key_file = wanted->key_file, .keyring = wanted->keyring, .tls = wanted->tls};
    return sares_attach(host->channel, &attach, &host->attachment, error);
}

bool job_open(job *j)
{
    if (j->kind->attached)
        return open_channel(j->host, &j->error) == SARES_OK;
    return sares_client_new(&j->host->options, &j->host->client, &j->error) == SARES_OK &&
           (j->kind->configure == NULL || j->kind->configure(j) == SARES_OK);
}

bool job_start(job *j)
{
    return j->started = j->kind->start(j) == SARES_OK;
}

static bool step_channel(job_host *host)
{
    struct timeval wait;
    if (ares_timeout(host->channel, NULL, &wait) == NULL)
        return false;
    struct pollfd ready[COUNT(host->sockets)];
    memcpy(ready, host->sockets, sizeof ready);
    if (poll(ready, COUNT(ready), (int)(wait.tv_sec * 1000 + wait.tv_usec / 1000 + 1)) == 0)
        ares_process_fd(host->channel, ARES_SOCKET_BAD, ARES_SOCKET_BAD);
    for (size_t i = 0; i < COUNT(ready); i++)
        if (ready[i].revents != 0)
            ares_process_fd(host->channel, ready[i].revents & ~POLLOUT ? ready[i].fd : -1,
                            ready[i].revents & POLLOUT ? ready[i].fd : -1);
    return true;
}

bool job_step(job *j)
{
    if (j->host->closed)
        return false;
    if (j->kind->attached)
        return step_channel(j->host);
    return sares_client_timeout_ms(j->host->client) >= 0 &&
           sares_client_poll(j->host->client, -1) == SARES_OK;
}

void job_finish(job *j)
{
    while (job_step(j))
        continue;
}

void job_cancel(job *j)
{
    if (j->kind->attached)
        ares_cancel(j->host->channel);
    else
        sares_request_cancel(j->request);
}

void job_close(job *j)
{
    job_host *host = j->host;
    if (host->closed)
        return;
    host->closed = true;
    if (host->channel)
        ares_destroy(host->channel);
    sares_attachment_free(host->attachment);
    sares_client_free(host->client);
}

void job_run(job *j)
{
    if (job_open(j) && job_start(j))
        job_finish(j);
    job_close(j);
}

void job_note(job *j, const char *format, ...)
{
    size_t len = strlen(j->result);
    va_list args;
    va_start(args, format);
    vsnprintf(j->result + len, sizeof j->result - len, format, args);
    va_end(args);
}

void job_end(job *j, const sares_error *error)
{
    j->request = NULL;
    j->calls++;
    if (error)
        j->error = *error;
    if (j->inside)
        j->inside(j);
}

/* Asked with a prerequisite, which the server takes in turn with updates still on their way. */
static bool name_exists(const job *j)
{
    sares_client *client = client_for(j->kind->server, .timeout_ms = 20000);
    sares_update *update = sares_update_new("dyn.test");
    sares_update_require_name(update, j->subject);
    sares_update_report report;
    sares_update_send(client, update, &(sares_update_options){.flags = SARES_UPDATE_TCP}, &report,
                      NULL);
    sares_update_free(update);
    sares_client_free(client);
    CHECK(report.verified);
    return report.outcome == SARES_APPLIED;
}

sares_status job_check(const job *j, const char *context)
{
    const char *name = j->kind->name;
    bool ok = j->error.status == SARES_OK;
    CHECK_THAT(j->calls == j->started, "%s, %s: %d callbacks", name, context, j->calls);
    /* A transfer that fails may have given its first records. */
    CHECK_THAT(strncmp(j->result, j->kind->right, ok ? sizeof j->result : strlen(j->result)) == 0,
               "%s, %s: the result is \"%s\"", name, context, j->result);
    if (j->kind->subject == NULL && j->outcome != SARES_UNKNOWN)
        CHECK_THAT(name_exists(j) == ok && ok == (j->outcome == SARES_APPLIED),
                   "%s, %s: outcome %d is false: %s", name, context, j->outcome, j->error.message);
    return ok ? SARES_OK : j->error.cause;
}

void check_all_signed(const job_kind *kind)
{
    const char *log = log_lines(kind->server, "");
    size_t requests = count_of(log, " udp ") + count_of(log, " tcp ");
    size_t excused = count_of(log, " verified ") + count_of(log, " badkey ");
    if (strstr(log, " client @")) {
        /* GSS negotiates unsigned, and its keys go by their principal. */
        const char *lines = log_lines(kind->server, " client @");
        requests = count_of(lines, "\n");
        for (char *line = strtok((char *)lines, "\n"); line; line = strtok(NULL, "\n"))
            excused += strstr(line, "/key ") || strstr(line, " ANY TKEY ");
    }
    CHECK_THAT(requests > 0 && requests == excused, "%s: %zu of %zu requests to %s were signed",
               kind->name, excused, requests, kind->server);
}

size_t open_descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    if (folder == NULL)
        abort();
    size_t count = 0;
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}
