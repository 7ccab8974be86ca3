#include "client/naming.h"

#include "base/ascii.h"
#include "cares/hooks.h"
#include "cares/names.h"
#include "cares/sockets.h"
#include "net/clock.h"

#include <stdlib.h>

/* The work on one list. Its names are taken in turn, to keep their order. */
typedef struct sr_naming {
    sr_seam *seam;
    sr_channel *channel;
    const char *rest;
    sr_servers servers;
    sares_error error;

    /* The name in hand, if `host` is not empty. */
    char host[SR_HOST_MAX];
    sr_address model;
    sr_found found;
    int64_t end_ms;
} sr_naming;

/* The search for the client's servers is a request of its own, so outlasts those that wait. */
typedef struct sr_own_names {
    sares_request request;
    sr_list waiters;
    char list[];
} sr_own_names;

static void finish(sr_exchange *exchange)
{
    const sr_naming *n = exchange->naming;
    *exchange->servers = n->servers;
    sr_failure_keep(&exchange->failure, &(sr_failure){n->error.status, .detail = n->error.message});
    sr_exchange_end(exchange);
}

static void take_found(sr_naming *n, const sares_client *client)
{
    sr_servers_add_found(&n->servers, &n->found.addresses, &n->model, client->flags);
    if (n->found.status == SARES_OK)
        return;
    if (n->seam->latest.status == SARES_ENOMEM)
        n->found = (sr_found){SARES_ENOMEM, .cause = sares_status_text(SARES_ENOMEM)};
    sr_error_set(&n->error, n->found.status, "cannot find the address of server '%s': %s", n->host,
                 n->found.cause);
    sr_log_warning(&client->policy->log, "%s", n->error.message);
}

static void go_on(sr_exchange *exchange)
{
    const sares_client *client = exchange->request->client;
    sr_naming *n = exchange->naming;
    while (n->found.status != SARES_EPENDING) {
        if (n->host[0] != '\0')
            take_found(n, client);
        size_t len = sr_next_word(&n->rest);
        if (len == 0 || sr_server_parse(&client->policy->rules, n->rest, len, &n->model, n->host,
                                        &n->error) != SARES_OK) {
            finish(exchange);
            return;
        }
        n->rest += len;
        n->end_ms = sr_monotonic_ms() + exchange->timeout_ms;
        if (n->host[0] != '\0')
            sr_names_find(n->channel, n->host, &n->found);
        else
            sr_servers_add(&n->servers, &n->model, client->flags);
    }
    int64_t due_ms = sr_channel_due_ms(n->channel);
    sr_exchange_wake_at(exchange, due_ms < n->end_ms ? due_ms : n->end_ms);
}

static sares_status open_channel(sr_naming *n, sares_client *client)
{
    sr_channel_options options = {
        .resolv_conf = client->resolv_conf, .watch = sr_watch_set, .arg = &client->watch};
    if (!sr_cares_is_at_least(20))
        options.try_ms = (int)(client->timeout_ms / 5 + 1); /* its own 5 s would leave no retry */
    sares_status status =
        sr_seam_new(&(sares_client_options){.flags = SARES_CLIENT_ALLOW_UNSIGNED}, &n->seam, NULL);
    return status == SARES_OK
               ? sr_hooks_open_channel(n->seam, &options, &client->system.resolvers, &n->channel)
               : status;
}

static void start(sr_exchange *exchange)
{
    sr_naming *n = exchange->naming = calloc(1, sizeof *n);
    sares_status status = n != NULL ? open_channel(n, exchange->request->client) : SARES_ENOMEM;
    if (status != SARES_OK) {
        sr_exchange_abort(exchange, status);
        return;
    }
    n->rest = (const char *)exchange->message;
    sr_error_set(&n->error, SARES_EINVAL, "no server has an address of the family asked for");
    sr_exchange_set_deadline(exchange, SR_NEVER);
    go_on(exchange);
}

static void stop(sr_exchange *exchange)
{
    if (exchange->naming == NULL)
        return;
    sr_channel_close(exchange->naming->channel);
    sares_attachment_free(exchange->naming->seam);
    free(exchange->naming);
    exchange->naming = NULL;
}

static bool process(sr_exchange *exchange, int fd, bool readable, bool writable)
{
    sr_sockets_process(exchange->naming->seam, exchange->naming->channel, fd, readable, writable);
    if (!sr_request_is_cancelled(exchange->request))
        go_on(exchange);
    return false;
}

static void wake(sr_exchange *exchange)
{
    if (sr_monotonic_ms() >= exchange->naming->end_ms)
        sr_channel_cancel(exchange->naming->channel);
    process(exchange, -1, false, false);
}

sr_lane sr_naming_lane(size_t capacity)
{
    return (sr_lane){capacity, .start = start, .stop = stop, .wake = wake, .process = process};
}

static sares_status resolve(sares_request *request, const char *list, sr_servers *servers,
                            sr_exchange_fn *done, void *arg)
{
    sr_exchange *exchange;
    sares_status status = sr_exchange_new(
        request, (sr_span){(const uint8_t *)list, strlen(list) + 1}, done, arg, &exchange);
    if (status == SARES_OK) {
        exchange->servers = servers;
        sr_exchange_submit(exchange, &request->client->lanes[SR_LANE_NAMES]);
    }
    return status;
}

sares_status sr_naming_adopt(sares_client *client, const char *list)
{
    sr_own_names *own = client->own_names = malloc(sizeof *own + strlen(list) + 1);
    if (own == NULL)
        return SARES_ENOMEM;
    sr_request_init(&own->request, client);
    sr_list_init(&own->waiters);
    memcpy(own->list, list, strlen(list) + 1);
    return SARES_OK;
}

static void pass_on(sr_exchange *exchange)
{
    if (exchange->servers != NULL)
        *exchange->servers = exchange->request->client->servers;
    if (exchange->next_lane != NULL)
        sr_exchange_submit(exchange, exchange->next_lane);
    else
        sr_exchange_end(exchange);
}

static void release_waiters(sares_client *client, const sr_failure *failure)
{
    for (sr_list *waiters = &client->own_names->waiters; !sr_list_empty(waiters);) {
        sr_exchange *waiter = SR_CONTAINER(waiters->next, sr_exchange, in_queue);
        if (client->servers.count > 0) {
            pass_on(waiter);
        } else {
            sr_failure_keep(&waiter->failure, failure);
            sr_exchange_end(waiter);
        }
    }
}

static void on_own_names(void *client, sr_exchange *exchange)
{
    release_waiters(client, &exchange->failure);
}

void sr_naming_submit(sr_exchange *exchange, sr_servers *servers, sr_lane *lane)
{
    sares_client *client = exchange->request->client;
    sr_own_names *own = client->own_names;
    exchange->servers = servers;
    exchange->next_lane = lane;
    bool under_way = own != NULL && !sr_list_empty(&own->request.exchanges);
    if (own == NULL || (client->servers.count > 0 && !under_way)) {
        pass_on(exchange);
        return;
    }
    sr_exchange_enqueue(exchange, &own->waiters);
    sares_status status =
        under_way ? SARES_OK
                  : resolve(&own->request, own->list, &client->servers, on_own_names, client);
    if (status != SARES_OK)
        release_waiters(client, &(sr_failure){.status = status});
}

sares_status sr_naming_start(sares_request *request, const char *list, sr_servers *servers,
                             sr_exchange_fn *done, void *arg)
{
    if (list != NULL)
        return resolve(request, list, servers, done, arg);
    sr_exchange *exchange;
    sares_status status = sr_exchange_new(request, (sr_span){SR_ROOT, 0}, done, arg, &exchange);
    if (status == SARES_OK)
        sr_naming_submit(exchange, servers, NULL);
    return status;
}
