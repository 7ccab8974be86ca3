/* The client's life and its event loop. */
#include "client/client.h"

#include "cares/sockets.h"
#include "client/naming.h"
#include "net/clock.h"

#include <limits.h>
#include <stdlib.h>

#define DEFAULT_TIMEOUT_MS 5000
#define DEFAULT_IN_FLIGHT 128
#define IN_FLIGHT_MAX 2048
#define CONNECTIONS_MAX 32
#define READY_MAX 256 /* sockets handled in one turn */

static void open_lanes(sares_client *client, size_t max_in_flight)
{
    sr_lane *lanes = client->lanes;
    lanes[SR_LANE_NAMES] = sr_naming_lane(CONNECTIONS_MAX);
    lanes[SR_LANE_QUERIES] =
        sr_resolver_lane(max_in_flight > 0 ? max_in_flight : DEFAULT_IN_FLIGHT);
    lanes[SR_LANE_KEYS] = sr_direct_lane(SR_SERVERS_MAX);
    lanes[SR_LANE_DIRECT] =
        sr_direct_lane(sr_policy_fixes_port(client->policy) ? 1 : CONNECTIONS_MAX);
    lanes[SR_LANE_PAUSES] = (sr_lane){.capacity = SIZE_MAX};
    for (size_t i = 0; i < SR_LANE_COUNT; i++) {
        sr_list_init(&lanes[i].waiting);
        sr_list_init(&lanes[i].active);
    }
    sr_list_init(&client->ended);
}

sares_status sr_client_init(sares_client *client, sr_seam *seam,
                            const sares_client_options *options, sares_error *error)
{
    client->seam = seam;
    client->policy = &seam->policy;
    open_lanes(client, options->max_in_flight);
    client->on_asked = sr_resolver_conclude;
    client->alarm_ms = SR_NEVER;
    client->flags = options->flags;
    client->timeout_ms = options->timeout_ms > 0 ? options->timeout_ms : DEFAULT_TIMEOUT_MS;
    client->grace_ms = options->grace_ms;
    client->watch = (sr_watch){.on_socket = options->on_socket, .arg = options->socket_arg};
    if (options->max_in_flight > IN_FLIGHT_MAX)
        return SR_FAIL(error, SARES_EINVAL, "max_in_flight is above %d", IN_FLIGHT_MAX);
    return sr_system_read(&client->system, options->resolv_conf, options->search, error);
}

void sr_client_clear(sares_client *client)
{
    if (client->validator != NULL)
        client->free_validator(client->validator);
    free(client->watch.sockets);
    sr_writer_clear(&client->system.domains);
    sr_hasher_clear(&client->hasher);
}

static sares_status choose_servers(sares_client *client, const sares_client_options *options,
                                   sares_error *error)
{
    sr_server_rules *rules = &client->policy->rules;
    client->servers_given = options->servers != NULL;
    if (client->servers_given) {
        sares_status status = sr_servers_parse(rules, options->servers, &client->servers, error);
        return status != SARES_OK || client->servers.count > 0
                   ? status
                   : sr_fail_if(sr_naming_adopt(client, options->servers), error);
    }
    const sr_servers *resolvers = &client->system.resolvers;
    sr_server_rules clear = {.flags = client->flags};
    sares_status status = sr_servers_adopt(client->policy->clear_resolvers ? &clear : rules,
                                           resolvers, &client->servers, error);
    if (status != SARES_OK || client->servers.count > 0)
        return status;
    return SR_FAIL(error, SARES_EINVAL, "%s",
                   resolvers->count > 0 ? "no system resolver is of the family asked for"
                                        : "resolv.conf names no resolver that can be used");
}

static void release(sares_client *client)
{
    sr_channel_close(client->channel);
    sr_client_clear(client);
    sares_attachment_free(client->seam);
    free(client->own_names);
    free(client->resolv_conf);
    free(client);
}

sares_status sares_client_new(const sares_client_options *options, sares_client **client,
                              sares_error *error)
{
    *client = NULL;
    sares_client *made = calloc(1, sizeof *made);
    if (made == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    sares_status status = sr_seam_new(options, &made->seam, error);
    if (status == SARES_OK)
        status = sr_client_init(made, made->seam, options, error);
    if (status == SARES_OK)
        status = choose_servers(made, options, error);
    if (status == SARES_OK && options->resolv_conf != NULL &&
        (made->resolv_conf = strdup(options->resolv_conf)) == NULL)
        status = sr_fail_plain(error, SARES_ENOMEM);
    if (status == SARES_OK)
        *client = made;
    else
        release(made);
    return status;
}

static void process_socket(sares_client *client, int fd, bool readable, bool writable)
{
    for (const sr_lane *lane = client->lanes; lane < client->lanes + SR_LANE_COUNT; lane++) {
        if (lane->process == NULL)
            continue;
        SR_LIST_EACH (node, &lane->active)
            if (lane->process(SR_CONTAINER(node, sr_exchange, in_queue), fd, readable, writable))
                return;
    }
    if (client->channel != NULL)
        sr_sockets_process(client->seam, client->channel, fd, readable, writable);
}

/* Comes after the ready sockets, so that replies are read before time is called on them. */
static void end_turn(sares_client *client)
{
    sr_exchanges_expire(client);
    sr_resolver_tend(client);
    for (size_t i = 0; i < SR_LANE_COUNT; i++)
        sr_exchanges_start(client, &client->lanes[i]);
    sr_exchanges_deliver(client);
}

static void poll_once(sares_client *client, int limit_ms)
{
    int wait_ms = sares_client_timeout_ms(client);
    if (wait_ms < 0)
        return;
    struct pollfd ready[READY_MAX];
    wait_ms = limit_ms >= 0 && limit_ms < wait_ms ? limit_ms : wait_ms;
    size_t count = sr_watch_poll(&client->watch, wait_ms, ready, READY_MAX);
    for (size_t i = 0; i < count; i++)
        process_socket(client, ready[i].fd, ready[i].revents & (POLLIN | POLLERR | POLLHUP),
                       ready[i].revents & POLLOUT);
    end_turn(client);
}

static void cancel_everything(sares_client *client)
{
    client->closing = true;
    while (client->exchange_count > 0) {
        client->alarm_ms = 0;
        end_turn(client);
    }
}

/* A program with its own event loop must not be kept waiting, so its deletions are only sent. */
static void close_key_source(sares_client *client)
{
    client->closing = false;
    client->key_source->close(client->key_source);
    while (client->watch.on_socket == NULL && client->exchange_count > 0)
        poll_once(client, -1);
    cancel_everything(client);
    client->key_source->destroy(client->key_source);
}

static void destroy(sares_client *client)
{
    cancel_everything(client);
    if (client->key_source != NULL)
        close_key_source(client);
    release(client);
}

static bool enter(sares_client *client)
{
    if (client->busy)
        return false;
    client->busy = true;
    sr_resolver_mind_fork(client);
    return true;
}

static sares_status leave(sares_client *client)
{
    if (client->closing)
        destroy(client);
    else
        client->busy = false;
    return SARES_OK;
}

void sares_client_free(sares_client *client)
{
    if (client == NULL)
        return;
    client->closing = true;
    if (enter(client))
        leave(client);
}

int sares_client_timeout_ms(sares_client *client)
{
    if (client->exchange_count == 0)
        return -1;
    if (!sr_list_empty(&client->ended) || client->watch.missed_socket)
        return 0;
    int64_t due_ms = sr_channel_due_ms(client->channel);
    int64_t wait_ms = (due_ms < client->alarm_ms ? due_ms : client->alarm_ms) - sr_monotonic_ms();
    return wait_ms < 0 ? 0 : wait_ms < INT_MAX ? (int)wait_ms : INT_MAX;
}

sares_status sares_client_process(sares_client *client, int fd, bool readable, bool writable)
{
    if (!enter(client))
        return SARES_EBUSY;
    if (fd >= 0 && (readable || writable))
        process_socket(client, fd, readable, writable);
    end_turn(client);
    return leave(client);
}

sares_status sares_client_poll(sares_client *client, int timeout_ms)
{
    if (!enter(client))
        return SARES_EBUSY;
    poll_once(client, timeout_ms);
    return leave(client);
}

/* A negotiation is seen through, since a blocking program may not be back before it times out. */
static sares_status run_until(sares_client *client, const bool *done)
{
    if (!enter(client))
        return SARES_EBUSY;
    while ((!*done || (client->key_source != NULL && client->key_source->busy > 0)) &&
           client->exchange_count > 0 && !client->closing)
        poll_once(client, -1);
    return leave(client);
}

sares_status sares_client_run(sares_client *client)
{
    return run_until(client, &(bool){false});
}

sares_status sr_waiter_init(sr_waiter *waiter, const sares_client *client, sares_error *error)
{
    *waiter = (sr_waiter){.error = error};
    if (client != NULL && client->busy)
        return SR_FAIL(error, SARES_EBUSY, "a callback may not make a blocking call");
    return SARES_OK;
}

void sr_waiter_settle(sr_waiter *waiter, sares_status status, void *result,
                      const sares_error *error)
{
    waiter->done = true;
    waiter->status = status;
    waiter->result = result;
    if (waiter->error != NULL && error != NULL)
        *waiter->error = *error;
}

sares_status sr_waiter_wait(sr_waiter *waiter, sares_client *client)
{
    run_until(client, &waiter->done);
    return waiter->status;
}
