#include "client/resolver.h"

#include "auth/keyring.h"
#include "cares/hooks.h"
#include "cares/sockets.h"
#include "client/direct.h"
#include "client/naming.h"
#include "client/verdict.h"
#include "net/clock.h"

#include <stdlib.h>

#define BUSY_FROM 16   /* queries in flight */
#define ASKS_MAX 16384 /* with the abandoned ones; c-ares hangs when it runs out of IDs */
#define REPEATS_MAX 3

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
    sr_channel_options options = {.resolv_conf = client->resolv_conf,
                                  .try_ms = (int)choose_try_ms(client),
                                  .tcp = uses_tcp(client),
                                  .in_order = client->servers_given,
                                  .watch = sr_watch_set,
                                  .arg = &client->watch};
    return sr_hooks_open_channel(client->seam, &options, &client->servers, &client->channel);
}

/* After a reply that fails verification, there must be time left to try every other server. */
static void stretch_grace(sr_exchange *exchange)
{
    const sares_client *client = exchange->request->client;
    if (exchange->grace_ms == 0 || client->servers.count == 1)
        return;
    int64_t least_ms = (int64_t)(client->servers.count - 1) * choose_try_ms(client) +
                       INT64_C(2) * MANY_SERVERS_TRY_MS;
    if (exchange->grace_ms < least_ms)
        exchange->grace_ms = least_ms;
}

static bool all_are_unfit(const sr_exchange *exchange)
{
    return sr_servers_all_in(&exchange->request->client->servers, exchange->unfit);
}

static sr_telling hear(sr_asking *asking, const sr_session *session, const sr_verdict *verdict)
{
    sr_exchange *exchange = SR_CONTAINER(asking, sr_exchange, asking);
    sr_step step = sr_exchange_receive(exchange, session, verdict);
    if (step != SR_STEP_SERVER_UNFIT)
        return step == SR_STEP_WAIT ? SR_TELL_NOTHING : SR_TELL_TRUTH;
    exchange->unfit |= sr_servers_bit(&exchange->request->client->servers, &session->socket.server);
    return all_are_unfit(exchange) ? SR_TELL_FINAL : SR_TELL_REFUSED;
}

/* On a program's channel, a socket may have failed that leads to no server. */
static void note(sr_asking *asking, const sr_failure *failure)
{
    sr_exchange *exchange = SR_CONTAINER(asking, sr_exchange, asking);
    if (failure->status != SARES_ENETWORK || failure->server.family == 0 ||
        sr_servers_bit(&exchange->request->client->servers, &failure->server) != 0)
        sr_failure_keep(&exchange->failure, failure);
}

static void ask(sr_exchange *exchange)
{
    const sares_client *client = exchange->request->client;
    sr_ask_start(client->seam, client->channel, (sr_span){exchange->message, exchange->len},
                 &exchange->asking);
}

static void submit_directly(sr_exchange *exchange)
{
    const sares_request *request = exchange->request;
    sr_route *route = calloc(1, sizeof *route);
    if (route == NULL) {
        sr_exchange_abort(exchange, SARES_ENOMEM);
        return;
    }
    exchange->owns_route = true;
    if (request->servers != NULL)
        route->servers = *request->servers;
    if (request->before_gss || request->keyless != NULL)
        route->send.signing = SR_SIGN_IF_ABLE;
    sr_direct_submit(exchange, route);
}

/* c-ares would blame a server for a question whose zone has no key, and drop the others there. */
static bool lacks_zone_key(const sr_exchange *exchange)
{
    const sares_client *client = exchange->request->client;
    if (client->seam->is_programs || !sr_keyring_has_zones(client->policy->keyring))
        return false;
    for (size_t i = 0; i < client->servers.count; i++)
        if (!sr_policy_admits(client->policy, &client->servers.list[i],
                              (sr_span){exchange->message, exchange->len}))
            return true;
    return false;
}

void sr_resolver_mind_fork(sares_client *client)
{
    if (client->seam->is_programs || client->seam->ask_count > 0 ||
        !sr_sockets_are_inherited(client->seam))
        return;
    sr_channel_close(client->channel);
    client->channel = NULL;
}

static void start(sr_exchange *exchange)
{
    sares_client *client = exchange->request->client;
    if (lacks_zone_key(exchange)) {
        submit_directly(exchange);
        return;
    }
    sr_resolver_mind_fork(client);
    sares_status status = client->channel == NULL ? open_channel(client) : SARES_OK;
    if (status != SARES_OK) {
        sr_exchange_abort(exchange, status);
        return;
    }
    const sr_lane *lane = exchange->lane;
    if (sr_list_empty(&lane->waiting) || lane->active_count == lane->capacity)
        client->asked_ms = sr_monotonic_ms();
    stretch_grace(exchange);
    exchange->asking = (sr_asking){hear, note, client->on_asked, .wait_ms = exchange->timeout_ms};
    ask(exchange);
}

static void stop(sr_exchange *exchange)
{
    sr_ask_abandon(exchange->request->client->seam, &exchange->asking);
}

/* With a fixed source port the lanes take turns. And on a busy stream, replies come one by one, so
 * a write for each new query would cost the most: those wait for the next millisecond. */
static bool is_held(sares_client *client)
{
    if (client->seam->is_programs)
        return false;
    const sr_lane *lanes = client->lanes;
    bool gathers = lanes[SR_LANE_QUERIES].active_count >= BUSY_FROM && uses_tcp(client) &&
                   client->asked_ms == sr_monotonic_ms();
    if (gathers)
        sr_exchanges_set_alarm(client, client->asked_ms + 1);
    return gathers || client->seam->ask_count >= ASKS_MAX ||
           (sr_policy_fixes_port(client->policy) &&
            lanes[SR_LANE_KEYS].active_count + lanes[SR_LANE_DIRECT].active_count > 0);
}

sr_lane sr_resolver_lane(size_t capacity)
{
    return (sr_lane){capacity, is_held, .start = start, .stop = stop};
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

void sr_resolver_conclude(sr_asking *asking, sares_status result)
{
    sr_exchange *exchange = SR_CONTAINER(asking, sr_exchange, asking);
    sr_failure *failure = &exchange->failure;
    if (exchange->reply != NULL || all_are_unfit(exchange)) {
        sr_exchange_end(exchange);
    } else if (result == SARES_EUNSUPPORTED && !exchange->request->client->seam->is_programs) {
        submit_directly(exchange);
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

/* c-ares chooses a server only as it sends, which is too late to negotiate a key with it. */
static bool cares_can_carry(const sares_request *request)
{
    return request->servers == NULL && request->keyless == NULL &&
           request->client->key_source == NULL;
}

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
    if (status == SARES_OK && cares_can_carry(request))
        sr_naming_submit(exchange, NULL, &request->client->lanes[SR_LANE_QUERIES]);
    else if (status == SARES_OK)
        submit_directly(exchange);
    return status;
}

/* Once only abandoned questions are left they are cancelled, so that c-ares closes its sockets. */
void sr_resolver_tend(sares_client *client)
{
    if (client->channel != NULL)
        sr_channel_process(client->channel, -1, false, false);
    if (client->seam->ask_count > 0 && client->lanes[SR_LANE_QUERIES].active_count == 0)
        sr_channel_cancel(client->channel);
}
