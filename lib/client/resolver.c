#include "client/resolver.h"

#include "auth/keyring.h"
#include "cares/hooks.h"
#include "cares/sockets.h"
#include "client/direct.h"
#include "client/naming.h"
#include "client/verdict.h"
#include "net/clock.h"

#include <stdlib.h>

#define DEFAULT_IN_FLIGHT 128
#define BUSY_FROM 16   /* queries in flight */
#define ASKS_MAX 16384 /* with the abandoned ones; c-ares hangs when it runs out of IDs */
#define REPEATS_MAX 3
#define READS_PER_CALL 8192 /* two for each frame that a stream can hold */

#define ONE_SERVER_TRY_MS 1000
#define MANY_SERVERS_TRY_MS 400
#define CARES_TRY_MS 2000

static bool uses_tls(const sares_client *client)
{
    return client->servers.list[0].peer != NULL;
}

static bool uses_tcp(const sares_client *client)
{
    return (client->flags & SARES_CLIENT_TCP) || uses_tls(client);
}

/* A handshake costs too much to make one for each query. */
static bool keeps_connections(const sares_client *client)
{
    return uses_tls(client) && !client->seam->is_programs && !sr_policy_fixes_port(client->policy);
}

/* Before 1.20, c-ares still takes a datagram from a server that it has moved on from, so moving on
 * early loses nothing. Otherwise it waits as long as by its own default, as far as the exchange's
 * time lets every server have a turn. */
static int64_t choose_try_ms(const sares_client *client)
{
    int64_t count = (int64_t)client->servers.count;
    if (uses_tls(client) && count == 1)
        return client->timeout_ms; /* starting again would only lose the handshake */
    int64_t try_ms = CARES_TRY_MS;
    int64_t share_ms = 2 * client->timeout_ms / (count == 1 ? 5 : 2 * count - 1) + 1;
    if (!sr_cares_is_at_least(20) && !uses_tcp(client)) {
        try_ms = count == 1 ? ONE_SERVER_TRY_MS : MANY_SERVERS_TRY_MS;
        share_ms = (share_ms + 1) / 2;
    }
    return try_ms < share_ms ? try_ms : share_ms;
}

static sares_status open_channel(sares_client *client)
{
    sr_resolver *resolver = client->resolver;
    int64_t try_ms = choose_try_ms(client);
    sr_channel_options options = {.resolv_conf = client->resolv_conf,
                                  .try_ms = (int)try_ms,
                                  .tcp = uses_tcp(client),
                                  .stays_open = keeps_connections(client),
                                  .in_order = client->servers_given,
                                  .watch = sr_watch_set,
                                  .arg = &client->watch};
    if (client->servers.count > 1)
        resolver->lane.min_grace_ms =
            (int64_t)(client->servers.count - 1) * try_ms + INT64_C(2) * MANY_SERVERS_TRY_MS;
    client->seam->is_drained = true;
    return sr_hooks_open_channel(client->seam, &options, &client->servers, &resolver->channel);
}

static void close_channel(sr_resolver *resolver)
{
    sr_channel_close(resolver->channel);
    resolver->channel = NULL;
}

/* c-ares would go on with a connection that has died, or that a parent process shares. */
static void end_rest(sares_client *client)
{
    sr_resolver *resolver = client->resolver;
    if (resolver->resting_since_ms != 0 &&
        (sr_monotonic_ms() - resolver->resting_since_ms >= SR_IDLE_MAX_MS ||
         !sr_sockets_watch(client->seam, true, sr_watch_set, &client->watch)))
        close_channel(resolver);
    resolver->resting_since_ms = 0;
}

static void ask(sr_exchange *exchange)
{
    const sares_client *client = exchange->request->client;
    sr_ask_start(client->seam, client->resolver->channel,
                 (sr_span){exchange->message, exchange->len}, &exchange->asking);
}

static void start(sr_exchange *exchange)
{
    sares_client *client = exchange->request->client;
    sr_resolver *resolver = client->resolver;
    end_rest(client);
    sares_status status = resolver->channel == NULL ? open_channel(client) : SARES_OK;
    if (status != SARES_OK) {
        sr_exchange_abort(exchange, status);
        return;
    }
    resolver->started_ms = sr_monotonic_ms();
    exchange->asking = (sr_asking){
        .handlers = &resolver->handlers, .asker = exchange, .wait_ms = exchange->timeout_ms};
    ask(exchange);
}

static void stop(sr_exchange *exchange)
{
    sr_ask_abandon(exchange->request->client->seam, &exchange->asking);
}

static bool all_are_unfit(const sr_exchange *exchange)
{
    return sr_servers_all_in(&exchange->request->client->servers, exchange->unfit);
}

static sr_telling hear(void *arg, const sr_session *session, const sr_verdict *verdict)
{
    sr_exchange *exchange = arg;
    sr_step step = sr_exchange_receive(exchange, session, verdict);
    if (step != SR_STEP_SERVER_UNFIT)
        return step == SR_STEP_WAIT ? SR_TELL_NOTHING : SR_TELL_TRUTH;
    exchange->unfit |= sr_servers_bit(&exchange->request->client->servers, &session->socket.server);
    return all_are_unfit(exchange) ? SR_TELL_FINAL : SR_TELL_REFUSED;
}

/* On a program's channel, a socket may have failed that leads to no server. */
static void note(void *arg, const sr_failure *failure)
{
    sr_exchange *exchange = arg;
    if (failure->status != SARES_ENETWORK || failure->server.family == 0 ||
        sr_servers_bit(&exchange->request->client->servers, &failure->server) != 0)
        sr_failure_keep(&exchange->failure, failure);
}

static sares_status submit_directly(sr_exchange *exchange)
{
    const sares_request *request = exchange->request;
    sr_route *route = exchange->owned = calloc(1, sizeof *route);
    if (route == NULL)
        return SARES_ENOMEM;
    if (request->servers != NULL)
        route->servers = *request->servers;
    route->send.may_go_clear = request->may_go_clear;
    if (request->before_gss || request->keyless != NULL)
        route->send.signing = SR_SIGN_IF_ABLE;
    sr_direct_submit(exchange, route);
    return SARES_OK;
}

/* c-ares may finish on a reply that leaves us without an answer, such as FORMERR for EDNS. And it
 * may give up while the exchange has time left, unless the channel is a program's, whose settings
 * then stand. */
static bool is_worth_repeating(sr_exchange *exchange, sares_status result)
{
    if (result == SARES_OK)
        return exchange->repeats++ < REPEATS_MAX;
    return result == SARES_ETIMEOUT && !exchange->request->client->seam->is_programs;
}

void sr_resolver_conclude(void *arg, sares_status result)
{
    sr_exchange *exchange = arg;
    sr_failure *failure = &exchange->failure;
    if (exchange->reply != NULL || all_are_unfit(exchange)) {
        sr_exchange_end(exchange);
    } else if (result == SARES_EUNSUPPORTED && exchange->request->client->direct != NULL) {
        if (submit_directly(exchange) != SARES_OK)
            sr_exchange_abort(exchange, SARES_ENOMEM);
    } else if (result == SARES_ECANCELLED || result == SARES_ENOMEM) {
        sr_exchange_abort(exchange, result);
    } else if (is_worth_repeating(exchange, result)) {
        ask(exchange);
    } else {
        if (failure->status == SARES_OK || failure->status == SARES_ETIMEOUT)
            failure->status = result == SARES_OK ? SARES_EMALFORMED : result;
        sr_exchange_end(exchange);
    }
}

sr_resolver *sr_resolver_new(size_t max_in_flight)
{
    sr_resolver *resolver = malloc(sizeof *resolver);
    if (resolver == NULL)
        return NULL;
    *resolver =
        (sr_resolver){.lane = {.start = start, .stop = stop},
                      .handlers = {hear, note, sr_resolver_conclude},
                      .max_in_flight = max_in_flight > 0 ? max_in_flight : DEFAULT_IN_FLIGHT};
    resolver->lane.capacity = resolver->max_in_flight;
    sr_list_init(&resolver->lane.waiting);
    return resolver;
}

/* With a fixed source port the two lanes take turns. And on a busy stream, replies come one by one,
 * so a write for each new query would cost the most: those wait for the next millisecond. */
static void update_capacity(sares_client *client)
{
    sr_resolver *resolver = client->resolver;
    if (client->seam->is_programs)
        return;
    bool gathers = resolver->lane.active >= BUSY_FROM && uses_tcp(client) &&
                   resolver->started_ms == sr_monotonic_ms();
    if (gathers)
        sr_exchanges_set_alarm(client, resolver->started_ms + 1);
    bool held = gathers || client->seam->ask_count >= ASKS_MAX ||
                (sr_policy_fixes_port(client->policy) && sr_direct_is_busy(client->direct));
    resolver->lane.capacity = held ? 0 : resolver->max_in_flight;
}

/* c-ares chooses a server only as it sends, which is too late to negotiate a key with it. And it
 * would blame the server for a question whose zone has no key. */
sares_status sr_client_ask(sares_request *request, sr_span question, uint16_t flags, unsigned edns,
                           sr_exchange_fn *done, void *arg)
{
    uint8_t message[SR_HEADER_LEN + SR_QUESTION_MAX + SR_OPT_MAX];
    sr_writer w = sr_writer_over(message, sizeof message);
    sr_write_header(&w, (sr_header){.flags = flags, .qdcount = 1, .arcount = 1});
    sr_write(&w, question.data, question.len);
    sr_write_opt(&w, edns);
    sr_exchange *exchange;
    sares_status status = sr_exchange_new(request, (sr_span){message, w.len}, done, arg, &exchange);
    if (status != SARES_OK)
        return status;
    sares_client *client = request->client;
    bool by_zone = client->direct != NULL && sr_keyring_has_zones(client->policy->keyring);
    if (request->servers == NULL && request->keyless == NULL && client->key_source == NULL &&
        !by_zone) {
        update_capacity(client);
        sr_naming_submit(exchange, &client->resolver->lane);
    } else if ((status = submit_directly(exchange)) != SARES_OK) {
        free(exchange);
    }
    return status;
}

/* In one call, c-ares 1.18 takes half a frame, and 1.27 one datagram. */
void sr_resolver_process(sares_client *client, int fd, bool readable, bool writable)
{
    sr_channel *channel = client->resolver->channel;
    if (channel == NULL || (fd < 0 && client->seam->ask_count == 0))
        return;
    sr_channel_process(channel, fd, readable, writable);
    for (int i = 0; readable && i < READS_PER_CALL && sr_sockets_have_more(client->seam, fd); i++)
        sr_channel_process(channel, fd, true, false);
}

/* Once only abandoned questions are left they are cancelled, so that c-ares closes its sockets. */
void sr_resolver_advance(sares_client *client)
{
    sr_resolver *resolver = client->resolver;
    if (resolver->lane.active == 0 && client->seam->ask_count > 0) {
        if (keeps_connections(client))
            close_channel(resolver);
        else
            sr_channel_cancel(resolver->channel);
    }
    update_capacity(client);
    sr_exchanges_start(&resolver->lane);
    if (resolver->lane.active == 0 && resolver->resting_since_ms == 0 &&
        keeps_connections(client)) {
        sr_sockets_watch(client->seam, false, sr_watch_set, &client->watch);
        resolver->resting_since_ms = sr_monotonic_ms();
    }
}
