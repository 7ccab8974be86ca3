/* The client's life and its event loop. */
#include "client/client.h"

#include "client/naming.h"
#include "net/clock.h"

#include <limits.h>
#include <stdlib.h>

#define DEFAULT_TIMEOUT_MS 5000
#define READY_MAX 256 /* sockets handled in one turn */

sares_status sr_client_init(sares_client *client, sr_seam *seam,
                            const sares_client_options *options, sares_error *error)
{
    client->seam = seam;
    client->policy = &seam->policy;
    sr_list_init(&client->active);
    sr_list_init(&client->ended);
    client->alarm_ms = SR_NEVER;
    client->flags = options->flags;
    client->timeout_ms = options->timeout_ms > 0 ? options->timeout_ms : DEFAULT_TIMEOUT_MS;
    client->grace_ms = options->grace_ms;
    client->watch = (sr_watch){.on_socket = options->on_socket, .arg = options->socket_arg};
    if (options->max_in_flight > SR_IN_FLIGHT_MAX)
        return SR_FAIL(error, SARES_EINVAL, "max_in_flight is above %d", SR_IN_FLIGHT_MAX);
    if ((client->resolver = sr_resolver_new(options->max_in_flight)) == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    return sr_system_read(&client->system, options->resolv_conf, options->search, error);
}

void sr_client_clear(sares_client *client)
{
    if (client->validator != NULL)
        client->free_validator(client->validator);
    free(client->resolver);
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
    client->policy->resolvers = &client->servers;
    if (status != SARES_OK || client->servers.count > 0)
        return status;
    return SR_FAIL(error, SARES_EINVAL, "%s",
                   resolvers->count > 0 ? "no system resolver is of the family asked for"
                                        : "resolv.conf names no resolver that can be used");
}

static void release(sares_client *client)
{
    if (client->resolver != NULL)
        sr_channel_close(client->resolver->channel);
    sr_naming_free(client->naming);
    sr_direct_free(client->direct);
    sr_client_clear(client);
    sares_attachment_free(client->seam);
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
    if (status == SARES_OK &&
        ((made->direct = sr_direct_new(made)) == NULL ||
         (options->resolv_conf != NULL && !(made->resolv_conf = strdup(options->resolv_conf)))))
        status = sr_fail_plain(error, SARES_ENOMEM);
    if (status == SARES_OK)
        *client = made;
    else
        release(made);
    return status;
}

/* Starts what there is room for, then runs the callbacks that are due. */
static void advance(sares_client *client)
{
    sr_naming_advance(client);
    sr_resolver_advance(client);
    sr_direct_advance(client->direct);
    sr_exchanges_deliver(client);
}

static void cancel_everything(sares_client *client)
{
    client->closing = true;
    while (client->exchange_count > 0) {
        client->alarm_ms = 0;
        sr_exchanges_expire(client);
        advance(client);
    }
}

static void poll_once(sares_client *client, int limit_ms);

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

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

int sares_client_timeout_ms(sares_client *client)
{
    if (client->exchange_count == 0)
        return -1;
    if (!sr_list_empty(&client->ended) || client->watch.missed_socket)
        return 0;
    int64_t wait_ms =
        least(least(sr_channel_timeout_ms(client->resolver->channel), sr_naming_timeout_ms(client)),
              least(client->alarm_ms - sr_monotonic_ms(), INT_MAX));
    return wait_ms < 0 ? 0 : (int)wait_ms;
}

/* Replies that are already here are read before time is called on their exchanges. */
static void handle(sares_client *client, const struct pollfd *ready, size_t count)
{
    bool cares_ran = false;
    for (size_t i = 0; i < count; i++) {
        bool readable = ready[i].revents & (POLLIN | POLLERR | POLLHUP);
        bool writable = ready[i].revents & POLLOUT;
        if ((!readable && !writable) ||
            sr_direct_process(client->direct, ready[i].fd, readable, writable))
            continue;
        sr_naming_process(client, ready[i].fd, readable, writable);
        sr_resolver_process(client, ready[i].fd, readable, writable);
        cares_ran = true;
    }
    sr_exchanges_expire(client);
    if (!cares_ran) {
        sr_naming_process(client, -1, false, false);
        sr_resolver_process(client, -1, false, false);
    }
    advance(client);
}

sares_status sares_client_process(sares_client *client, int fd, bool readable, bool writable)
{
    if (!enter(client))
        return SARES_EBUSY;
    short events = (short)((readable ? POLLIN : 0) | (writable ? POLLOUT : 0));
    handle(client, &(struct pollfd){.fd = fd, .revents = events}, fd >= 0);
    return leave(client);
}

static void poll_once(sares_client *client, int limit_ms)
{
    int wait_ms = sares_client_timeout_ms(client);
    if (wait_ms < 0)
        return;
    struct pollfd ready[READY_MAX];
    wait_ms = limit_ms >= 0 && limit_ms < wait_ms ? limit_ms : wait_ms;
    handle(client, ready, sr_watch_poll(&client->watch, wait_ms, ready, READY_MAX));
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
