/* A wait: it finds the name servers and their addresses, and polls them all at once. Its own
 * request holds only the deadline, and when that ends for any reason, the rest is cancelled. */
#include "update/wait_state.h"

#include <stdlib.h>

#define KNOWN_FLAGS (2U * SARES_WAIT_ALLOW_CLEAR - 1)
#define DEFAULT_TIMEOUT_MS 120000
#define DEFAULT_INTERVAL_MS 2000
#define NAME_SERVERS_MAX 64

static void free_waiter(sr_wait *w)
{
    sares_location_free(w->location);
    sr_arena_clear(&w->arena);
    free(w);
}

static void finish(sr_wait *w)
{
    sares_error *error = &w->failure;
    sares_wait_report *report = error->status == SARES_OK ? sr_wait_report(w) : NULL;
    if (report != NULL)
        sr_wait_name_lagging(report, error);
    else if (error->status == SARES_OK)
        sr_fail_plain(error, SARES_ENOMEM);
    w->done(w->arg, error->status, report, error->status != SARES_OK ? error : NULL);
    free_waiter(w);
}

static void fail(sr_wait *w, sares_status status)
{
    if (w->failure.status == SARES_OK)
        sr_fail_if(status, &w->failure);
}

static void cancel_all(sr_wait *w)
{
    w->stopping |= !sr_request_is_cancelled(&w->request);
    sares_request_cancel(&w->request);
    sares_request_cancel(w->locating);
    for (sr_wait_host *server = w->servers; server < w->servers + w->server_count; server++) {
        if (server->searching)
            sares_request_cancel(&server->request);
        for (size_t i = 0; i < server->target_count; i++)
            sares_request_cancel(&server->targets[i].poll.request);
    }
}

/* Ends every callback. May free `w`. */
static void review(sr_wait *w)
{
    bool busy = w->locating != NULL;
    bool complete = w->server_count > 0;
    for (size_t i = 0; i < w->server_count; i++) {
        const sr_wait_host *server = &w->servers[i];
        busy |= server->searching;
        complete &= server->target_count > 0;
        for (size_t at = 0; at < server->target_count; at++) {
            busy |= server->targets[at].poll.active;
            complete &= !sr_wait_lags(server, &server->targets[at].poll);
        }
    }
    if (!busy && !w->timing)
        finish(w);
    else if (!busy || !w->timing || complete || w->failure.status != SARES_OK)
        cancel_all(w);
}

static void on_news(sr_poll *poll)
{
    sr_wait *w = SR_CONTAINER(poll, sr_wait_target, poll)->owner;
    if (poll->broken)
        fail(w, poll->error.status);
    review(w);
}

/* The client's own server at this address, which may have another port or use TLS; or NULL. */
static const sr_address *own_server(const sr_wait *w, const sr_address *address)
{
    const sares_client *client = w->request.client;
    for (size_t i = 0; client->servers_given && i < client->servers.count; i++) {
        sr_address twin = *address;
        if (w->given.count == 0)
            twin.port = client->servers.list[i].port;
        if (sr_address_equal(&twin, &client->servers.list[i]))
            return &client->servers.list[i];
    }
    return NULL;
}

static bool is_primary(const sr_wait_host *server)
{
    uint8_t primary[SARES_NAME_MAX];
    sares_name_parse(server->owner->location->primary, NULL, primary, NULL);
    return server->text[0] != '\0' && sares_name_equal(server->name, primary);
}

/* A key is negotiated only where an update would go: a secondary is another Kerberos service. */
static sares_status start_poll(sr_wait_host *server, const sr_address *address)
{
    sr_wait *w = server->owner;
    sares_client *client = w->request.client;
    const sr_address *own = own_server(w, address);
    bool takes_updates = client->servers_given ? own != NULL : is_primary(server);
    bool has_key =
        takes_updates && (client->key_source != NULL || (own != NULL && w->location->verified));
    sr_wait_target *t = &server->targets[server->target_count++];
    t->owner = w;
    t->poll = (sr_poll){.server = {1, {own != NULL ? *own : *address}},
                        .goal = &w->goal,
                        .interval_ms = w->interval_ms,
                        .may_go_unsigned = (w->flags & SARES_WAIT_ALLOW_UNSIGNED) && !has_key,
                        .on_news = on_news};
    sr_request_init(&t->poll.request, client);
    t->poll.request.before_keys = t->poll.may_go_unsigned && client->key_source != NULL;
    return sr_poll_start(&t->poll);
}

static void start_polls(sr_wait_host *server, const sr_address *addresses, size_t count)
{
    sr_wait *w = server->owner;
    server->targets = sr_arena_alloc(&w->arena, count * sizeof *server->targets);
    if (w->arena.failed)
        fail(w, SARES_ENOMEM);
    for (size_t i = 0; i < count && w->failure.status == SARES_OK; i++)
        fail(w, start_poll(server, &addresses[i]));
}

static void ask_for_addresses(sr_wait_host *server)
{
    server->host = (sares_host){0};
    sares_status status = sr_host_lookup_start(&server->lookup, &server->request, server->name, 0);
    server->searching = status == SARES_OK;
    fail(server->owner, status);
}

static void on_addresses(sr_host_lookup *lookup)
{
    sr_wait_host *server = SR_CONTAINER(lookup, sr_wait_host, lookup);
    sr_wait *w = server->owner;
    sares_host *host = &server->host;
    sr_servers addresses = {0};
    server->searching = false;
    if (w->arena.failed || host->status == SARES_ENOMEM)
        fail(w, SARES_ENOMEM);
    else if (!sr_request_is_cancelled(&w->request))
        fail(w, sr_discovery_add_addresses(w->rules, server->name, host, &addresses));
    if (addresses.count > 0) {
        start_polls(server, addresses.list, addresses.count);
    } else if (sr_request_is_cancelled(&w->request)) {
        host->error = sares_status_text(host->status = SARES_ETIMEOUT);
    } else if (sr_discovery_turn_to_resolvers(&server->discovery, host->status)) {
        ask_for_addresses(server);
    } else if (host->status == SARES_OK) {
        host->status = SARES_ENODATA;
        host->error = "none is of the family asked for";
    }
    review(w);
}

static void find_addresses(sr_wait_host *server)
{
    sr_wait *w = server->owner;
    bool may_go_unsigned = w->flags & SARES_WAIT_ALLOW_UNSIGNED;
    sares_name_parse(server->text, NULL, server->name, NULL);
    sr_request_init(&server->request, w->request.client);
    server->discovery.request = &server->request;
    server->discovery.may_go_unsigned = may_go_unsigned;
    sr_discovery_begin(&server->discovery, may_go_unsigned && !w->location->verified);
    server->lookup =
        (sr_host_lookup){.host = &server->host, .arena = &w->arena, .done = on_addresses};
    ask_for_addresses(server);
}

static void start_servers(sr_wait *w)
{
    size_t count = w->given.count > 0 ? w->given.count : w->location->name_server_count;
    if (count == 0 || count > NAME_SERVERS_MAX) {
        sr_error_set(&w->failure, count == 0 ? SARES_ENODATA : SARES_ELIMIT,
                     "%s has %zu name servers, and a wait takes from 1 to %d",
                     SR_NAME_TEXT(w->goal.zone), count, NAME_SERVERS_MAX);
        return;
    }
    if ((w->servers = sr_arena_alloc(&w->arena, count * sizeof *w->servers)) == NULL)
        fail(w, SARES_ENOMEM);
    for (size_t i = 0; i < count && w->failure.status == SARES_OK; i++) {
        sr_wait_host *server = &w->servers[w->server_count++];
        server->owner = w;
        server->text = w->given.count > 0 ? "" : w->location->name_servers[i];
        server->host.verified = true;
        if (w->given.count > 0)
            start_polls(server, &w->given.list[i], 1);
        else
            find_addresses(server);
    }
}

static void on_located(void *arg, sares_status status, sares_location *location,
                       const sares_error *error)
{
    sr_wait *w = arg;
    w->locating = NULL;
    w->location = location;
    if (w->failure.status != SARES_OK || sr_request_is_cancelled(&w->request)) {
        fail(w, w->timing ? SARES_ECANCELLED : SARES_ETIMEOUT);
    } else if (status != SARES_OK) {
        w->failure = *error;
    } else {
        uint8_t zone[SARES_NAME_MAX];
        sares_name_parse(location->zone, NULL, zone, NULL);
        if (w->zone_given && !sares_name_equal(zone, w->goal.zone))
            sr_error_set(&w->failure, SARES_ENOTZONE, "%s is not a zone: it lies in %s",
                         location->name, location->zone);
        sr_name_copy(w->goal.zone, zone);
        if (w->failure.status == SARES_OK)
            start_servers(w);
    }
    review(w);
}

static void on_deadline(void *arg, sr_exchange *timer)
{
    sr_wait *w = arg;
    w->timing = false;
    if (timer->failure.status != SARES_ETIMEOUT && !w->stopping)
        fail(w, timer->failure.status);
    review(w);
}

static sares_status take_options(sr_wait *w, const sares_wait_options *options, sares_error *error)
{
    sares_client *client = w->request.client;
    if ((options->flags & ~KNOWN_FLAGS) ||
        !sr_all_zero(options->reserved, SR_COUNT(options->reserved)))
        return SR_FAIL(error, SARES_EINVAL, SR_UNKNOWN_OPTIONS);
    w->flags = options->flags;
    w->interval_ms = options->interval_ms > 0 ? options->interval_ms : DEFAULT_INTERVAL_MS;
    w->clear_rules.flags = client->flags;
    w->rules = &client->policy->rules;
    if (w->rules->tls_only && (w->flags & SARES_WAIT_ALLOW_CLEAR) &&
        !(options->servers != NULL && sr_servers_ask_for_tls(options->servers)))
        w->rules = &w->clear_rules;
    if (options->servers == NULL)
        return SARES_OK;
    sares_status status = sr_servers_parse(w->rules, options->servers, &w->given, error);
    if (status == SARES_OK && w->given.count == 0)
        return SR_FAIL(error, SARES_EINVAL, "give the servers to wait for by address");
    return status;
}

/* Takes `w` over, with its goal. Once the deadline runs, a failure goes to the callback. */
static sares_status start(sr_wait *w, const sares_wait_options *options, sares_request **request,
                          sares_error *error)
{
    const sares_wait_options defaults = {0};
    if (options == NULL)
        options = &defaults;
    int64_t timeout_ms = options->timeout_ms > 0 ? options->timeout_ms : DEFAULT_TIMEOUT_MS;
    sares_status status =
        w->arena.failed ? sr_fail_plain(error, SARES_ENOMEM) : take_options(w, options, error);
    if (status == SARES_OK)
        status = sr_fail_if(sr_request_pause(&w->request, timeout_ms, on_deadline, w), error);
    if (status != SARES_OK) {
        free_waiter(w);
        return status;
    }
    w->timing = true;
    sares_locate_options where = {.flags = SARES_LOCATE_NO_ALIASES, .rclass = w->goal.rclass};
    if (w->flags & SARES_WAIT_ALLOW_UNSIGNED)
        where.flags |= SARES_LOCATE_ALLOW_UNSIGNED;
    sares_locate_start(w->request.client, SR_NAME_TEXT(w->goal.zone), &where, on_located, w,
                       &w->locating, &w->failure);
    review(w);
    if (request != NULL)
        *request = &w->request;
    return SARES_OK;
}

static sares_status new_waiter(sares_client *client, sares_wait_fn *done, void *arg, sr_wait **w,
                               sares_error *error)
{
    if (client == NULL || done == NULL)
        return SR_FAIL(error, SARES_EINVAL, "a client and a callback are required");
    if ((*w = calloc(1, sizeof **w)) == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    sr_request_init(&(*w)->request, client);
    (*w)->done = done;
    (*w)->arg = arg;
    return SARES_OK;
}

sares_status sares_wait_update_start(sares_client *client, const sares_update *update,
                                     const sares_wait_options *options, sares_wait_fn *done,
                                     void *arg, sares_request **request, sares_error *error)
{
    sr_wait *w;
    sares_status status = sares_update_check(update, NULL, error);
    if (status == SARES_OK)
        status = new_waiter(client, done, arg, &w, error);
    if (status != SARES_OK)
        return status;
    w->zone_given = update->has_zone;
    sr_goal_of_update(&w->goal, update, &w->arena);
    return start(w, options, request, error);
}

sares_status sares_wait_serial_start(sares_client *client, const char *zone, uint32_t serial,
                                     const sares_wait_options *options, sares_wait_fn *done,
                                     void *arg, sares_request **request, sares_error *error)
{
    sr_wait *w;
    uint8_t name[SARES_NAME_MAX];
    sares_status status = sares_name_parse(zone, NULL, name, error);
    if (status == SARES_OK)
        status = new_waiter(client, done, arg, &w, error);
    if (status != SARES_OK)
        return status;
    w->zone_given = true;
    sr_name_copy(w->goal.zone, name);
    sr_goal_of_serial(&w->goal, serial, &w->arena);
    return start(w, options, request, error);
}

static void settle(void *arg, sares_status status, sares_wait_report *report,
                   const sares_error *error)
{
    sr_waiter_settle(arg, status, report, error);
}

static sares_status block(sr_waiter *blocked, sares_client *client, sares_status started,
                          sares_wait_report **report)
{
    sares_status status = started == SARES_OK ? sr_waiter_wait(blocked, client) : started;
    if (report != NULL)
        *report = blocked->result;
    else
        sares_wait_report_free(blocked->result);
    return status;
}

sares_status sares_wait_update(sares_client *client, const sares_update *update,
                               const sares_wait_options *options, sares_wait_report **report,
                               sares_error *error)
{
    sr_waiter blocked;
    sares_status status = sr_waiter_init(&blocked, client, error);
    if (status == SARES_OK)
        status = sares_wait_update_start(client, update, options, settle, &blocked, NULL, error);
    return block(&blocked, client, status, report);
}

sares_status sares_wait_serial(sares_client *client, const char *zone, uint32_t serial,
                               const sares_wait_options *options, sares_wait_report **report,
                               sares_error *error)
{
    sr_waiter blocked;
    sares_status status = sr_waiter_init(&blocked, client, error);
    if (status == SARES_OK)
        status =
            sares_wait_serial_start(client, zone, serial, options, settle, &blocked, NULL, error);
    return block(&blocked, client, status, report);
}
