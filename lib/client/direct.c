#include "client/direct.h"

#include "client/naming.h"
#include "client/route_key.h"
#include "client/route_stream.h"
#include "client/verdict.h"
#include "net/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#define DEFAULT_UDP_TRIES 3
#define UDP_MESSAGE_MAX 512
#define DUPLICATE_WAIT_MS 100
#define SCOUTING_MS 500
#define PORT_WAIT_MS 5
#define TRIAL_WAIT_MS 200

/* Messages read in one call, so that a fast stream or a flood cannot hold up the event loop. */
#define MESSAGES_PER_CALL 8

static bool has_next_server(const sr_route *route)
{
    return (route->untried | route->silent) != 0;
}

static void note_failure(sr_route *route, sares_status status, int system_error)
{
    sr_failure_keep(&route->exchange->failure,
                    &(sr_failure){status, *sr_route_server(route), .system_error = system_error});
}

/* Until something else is known, the failure is that this server has not answered. */
static void note_silence(sr_route *route)
{
    sr_failure silence = sr_socket_silence(&route->session->socket);
    sr_failure_keep(&route->exchange->failure, &silence);
}

static void close_session(sr_route *route, bool keep)
{
    if (route->session == NULL)
        return;
    sr_watch_set(&sr_route_client(route)->watch, route->session->socket.fd, false, false);
    sr_session_close(route->session, keep && route->stage == SR_CONNECTED);
    free(route->session);
    route->session = NULL;
}

static void disconnect(sr_route *route, bool keep)
{
    close_session(route, keep);
    sr_writer_clear(&route->held);
    sr_exchange_wake_at(route->exchange, SR_NEVER);
}

static bool is_streaming(const sr_route *route)
{
    return route->session != NULL && route->session->stream != NULL;
}

/* Steps that lead on to another attempt only ask for it, and `wake` makes it. Failures thus never
 * recurse, and a cancelled request sends nothing more. */
static void reconnect(sr_route *route)
{
    disconnect(route, false);
    sr_exchange_wake_at(route->exchange, 0);
}

static void next_server(sr_route *route)
{
    if (route->untried == 0) {
        route->untried = route->silent;
        route->silent = 0;
        route->scouting = false;
    }
    route->server_index = (size_t)ffs((int)route->untried) - 1;
    route->untried &= ~(1U << route->server_index);
    route->send.offset_s = 0;
    route->tries = 0;
    if (route->changes_state) {
        sr_failure_keep(&route->declined, &route->exchange->failure);
        sr_failure_clear(&route->exchange->failure);
    }
    if (route->awaits_key)
        sr_exchange_extend(route->exchange);
    sr_route_forget_keys(route);
    reconnect(route);
}

static void leave_server(sr_route *route)
{
    bool committed = is_streaming(route) || (route->changes_state && route->exchange->copies > 0);
    if (committed || !has_next_server(route))
        sr_exchange_end(route->exchange);
    else
        next_server(route);
}

/* A server cannot have acted on a TCP frame that it did not get whole, or from a client whose
 * certificate it refuses, or on the only datagram if the port was closed. */
static bool is_undelivered(const sr_route *route, int cause)
{
    const sr_socket *socket = &route->session->socket;
    if (!socket->tcp)
        return cause == ECONNREFUSED && route->tries == 1 && !route->answered;
    return socket->output.len > 0 || (socket->tls != NULL && sr_tls_was_turned_away(socket->tls)) ||
           (route->reused && cause == 0 && sr_socket_unacked(socket));
}

/* If the server had closed a connection that we reused, that is no failure at all. */
static void on_broken(sr_route *route, int cause)
{
    sr_socket *socket = &route->session->socket;
    bool undelivered = is_undelivered(route, cause);
    bool repeatable = undelivered || (!route->changes_state && !is_streaming(route));
    if (undelivered && route->session->sent_count > 0)
        route->exchange->copies--;
    if (route->awaits_key || (repeatable && socket->tcp && route->reused)) {
        reconnect(route);
        return;
    }
    sr_failure failure = sr_socket_failure(socket, cause);
    sr_failure_keep(&route->exchange->failure, &failure);
    leave_server(route);
}

static void flush(sr_route *route)
{
    sr_socket *socket = &route->session->socket;
    sr_io io = sr_socket_flush(socket);
    if (io == SR_IO_FAILED)
        on_broken(route, errno);
    else
        sr_watch_set(&sr_route_client(route)->watch, socket->fd, true, io == SR_IO_WAIT);
}

static sares_status queue_message(sr_route *route)
{
    sr_exchange *exchange = route->exchange;
    const sr_keyless *keyless = exchange->request->keyless;
    sr_send_options options = route->send;
    options.wait_ms = exchange->timeout_ms;
    if (keyless != NULL && sr_servers_bit(&keyless->servers, sr_route_server(route)) != 0)
        options.signing = SR_SIGN_WITH_OWN;
    uint16_t id = 0;
    sares_status status = sr_policy_draw_id(route->session->policy, &id);
    sr_put_u16(exchange->message, id);
    if (status == SARES_OK)
        status =
            sr_session_send(route->session, (sr_span){exchange->message, exchange->len}, &options);
    exchange->copies += status == SARES_OK;
    if (status == SARES_OK)
        note_silence(route);
    else
        note_failure(route, status, 0);
    return status;
}

static bool refuses_to_transfer(sr_route *route)
{
    const sr_tls *tls = route->session->socket.tls;
    const char *reason =
        route->on_message != NULL && tls != NULL ? sr_tls_unfit_for_transfer(tls) : NULL;
    if (reason != NULL)
        sr_failure_keep(&route->exchange->failure,
                        &(sr_failure){SARES_ETLS, *sr_route_server(route), .tls = SARES_TLS_FAILED,
                                      .detail = reason});
    return reason != NULL;
}

static void transmit(sr_route *route)
{
    sr_exchange *exchange = route->exchange;
    sr_session *session = route->session;
    if (sr_request_is_cancelled(exchange->request)) {
        sr_exchange_abort(exchange, SARES_ECANCELLED);
        return;
    }
    route->stage = SR_CONNECTED;
    if (sr_route_key_is_deleted(route)) {
        reconnect(route);
        return;
    }
    if (refuses_to_transfer(route)) {
        leave_server(route);
        return;
    }
    if (queue_message(route) != SARES_OK) {
        sr_exchange_end(exchange);
        return;
    }
    route->tries++;
    int64_t wait_ms = session->socket.tcp ? exchange->timeout_ms / (int64_t)route->servers.count
                                          : route->interval_ms;
    if (route->scouting && !session->socket.tcp && wait_ms > SCOUTING_MS)
        wait_ms = SCOUTING_MS;
    bool moves_on = !session->socket.tcp || (has_next_server(route) && !route->changes_state);
    sr_exchange_wake_at(exchange, moves_on ? sr_monotonic_ms() + wait_ms : SR_NEVER);
    flush(route);
}

static sares_status signed_len(const sr_route *route, size_t *len)
{
    sares_key *key;
    sares_status status = sr_policy_key(sr_route_client(route)->policy, sr_route_server(route),
                                        (sr_span){route->exchange->message, route->exchange->len},
                                        route->send.signing, route->send.key, &key);
    *len = route->exchange->len + (key != NULL ? sares_tsig_overhead(key) : 0);
    sares_key_free(key);
    return *len > SR_MESSAGE_MAX ? SARES_ETOOBIG : status;
}

/* Returns false with errno set. */
static bool open_session(sr_route *route)
{
    sr_policy *policy = sr_route_client(route)->policy;
    const sr_address *server = sr_route_server(route);
    if ((route->session = malloc(sizeof *route->session)) == NULL) {
        errno = ENOMEM;
        return false;
    }
    sr_session_init(route->session, policy);
    sr_socket *socket = &route->session->socket;
    route->reused = sr_pool_take(&policy->pool, server, route->tcp, socket);
    route->stage = SR_CONNECTING;
    return route->reused || (sr_socket_open(socket, server->family, route->tcp,
                                            sr_policy_source(policy, server->family)) &&
                             sr_socket_connect(socket, server));
}

static void connect_to_server(sr_route *route)
{
    sares_client *client = sr_route_client(route);
    if (!sr_route_obtain_key(route)) {
        if (!route->awaits_key)
            leave_server(route);
        return;
    }
    if (sr_policy_fixes_port(client->policy) && client->policy->session_count > 0) {
        sr_exchange_set_deadline(route->exchange, SR_NEVER);
        sr_exchange_wake_at(route->exchange, sr_monotonic_ms() + PORT_WAIT_MS);
        return;
    }
    if (route->exchange->deadline_ms == route->exchange->end_ms)
        sr_exchange_extend(route->exchange);
    size_t len;
    sares_status status = signed_len(route, &len);
    if (status == SARES_OK) {
        route->tcp |= len > UDP_MESSAGE_MAX || sr_route_server(route)->peer != NULL;
        if (!open_session(route))
            status = errno == ENOMEM ? SARES_ENOMEM : SARES_ENETWORK;
    }
    if (status != SARES_OK) {
        note_failure(route, status, errno);
        leave_server(route);
    } else if (route->reused || !route->tcp) {
        transmit(route);
    } else {
        note_silence(route);
        sr_watch_set(&client->watch, route->session->socket.fd, true, true);
        if (has_next_server(route))
            sr_exchange_wake_at(route->exchange, sr_monotonic_ms() + route->interval_ms);
    }
}

static void start(sr_exchange *exchange)
{
    sr_route *route = exchange->route;
    if (route->udp_tries == 0)
        route->udp_tries = DEFAULT_UDP_TRIES;
    if (route->interval_ms == 0)
        route->interval_ms =
            exchange->timeout_ms /
                (int64_t)(route->udp_tries * (route->changes_state ? 1 : route->servers.count)) +
            1;
    route->untried = (1U << route->servers.count) - 2;
    route->scouting = !route->changes_state && route->servers.count > 1;
    connect_to_server(route);
}

static void stop(sr_exchange *exchange)
{
    sr_route *route = exchange->route;
    disconnect(route, true);
    sr_route_forget_keys(route);
    if (route->declined.status != SARES_OK && exchange->copies == 0 &&
        exchange->failure.status != SARES_ECANCELLED) {
        sr_failure_keep(&route->declined, &exchange->failure);
        sr_failure_keep(&exchange->failure, &route->declined);
    }
    sr_failure_clear(&route->declined);
}

static void wake(sr_exchange *exchange)
{
    sr_route *route = exchange->route;
    if (route->awaits_key) {
        route->tries = 0;
        disconnect(route, false);
    }
    if (route->session == NULL) {
        connect_to_server(route);
    } else if (route->stage == SR_ON_TRIAL ||
               (!route->tcp && !route->scouting && route->tries < route->udp_tries)) {
        transmit(route);
    } else {
        route->silent |= (uint32_t)(route->scouting && !route->tcp) << route->server_index;
        leave_server(route);
    }
}

/* Two replies to a change end its retransmission, though a better one may be just behind. If the
 * network duplicated an update, the second copy fails a prerequisite that the first has changed,
 * and its reply can come first. And an echo is not verified, but shows that the request arrived. */
static bool is_nearly_final(const sr_route *route, const sr_verdict *verdict, sr_step step)
{
    uint16_t rcode = verdict->failure.info.rcode;
    if (!route->changes_state || route->tcp)
        return false;
    if (step == SR_STEP_WAIT)
        return verdict->failure.status == SARES_EREPLY_ECHO;
    return step == SR_STEP_SERVER_UNFIT && verdict->failure.status == SARES_OK &&
           (rcode == SARES_RCODE_NXDOMAIN ||
            (rcode >= SARES_RCODE_YXDOMAIN && rcode <= SARES_RCODE_NXRRSET));
}

static void on_reply(sr_route *route, const sr_verdict *verdict)
{
    sr_session *session = route->session;
    if (route->on_message != NULL && verdict->failure.status == SARES_OK &&
        verdict->failure.info.rcode == SARES_RCODE_NOERROR) {
        session->stream = verdict->sent;
        route->awaits_key = false;
        sr_exchange_wake_at(route->exchange, SR_NEVER);
        sr_route_continue_stream(route, verdict);
        return;
    }
    if (sr_route_renegotiate(route, verdict)) {
        if (sr_policy_fixes_port(session->policy))
            close_session(route, false);
        return;
    }
    if (verdict->failure.info.authenticated && verdict->failure.info.tsig_error != 0)
        route->exchange->copies--;
    sr_step step = sr_session_may_retry(session, verdict, &route->send.offset_s)
                       ? SR_STEP_RESEND
                       : sr_exchange_receive(route->exchange, session, verdict);
    if (step == SR_STEP_SERVER_FAILED && verdict->failure.info.rcode == SARES_RCODE_NOTIMP)
        route->exchange->copies = 0; /* it has acted on none (RFC 2136 4.6) */
    if (is_nearly_final(route, verdict, step)) {
        route->answered = true;
        route->awaits_key = false;
        sr_exchange_wake_at(route->exchange, SR_NEVER);
        sr_exchange_cut_short(route->exchange, DUPLICATE_WAIT_MS);
        return;
    }
    if (sr_verdict_is_genuine(verdict))
        sr_session_forget(session, verdict->sent);
    route->tcp |= step == SR_STEP_USE_TCP;
    if (step == SR_STEP_USE_TCP || step == SR_STEP_RESEND) {
        route->tries = 0;
        reconnect(route);
    } else if (step == SR_STEP_SERVER_FAILED || step == SR_STEP_SERVER_UNFIT) {
        leave_server(route);
    } else if (step == SR_STEP_END) {
        sr_exchange_end(route->exchange);
    }
}

static void receive(sr_route *route)
{
    for (int i = 0; route->session != NULL; i++) {
        sr_session *session = route->session;
        if (i >= MESSAGES_PER_CALL && !sr_socket_has_message(&session->socket))
            return;
        sr_verdict verdict;
        sr_io io = sr_session_receive(session, &verdict);
        if (io == SR_IO_FAILED)
            on_broken(route, errno);
        else if (io == SR_IO_WAIT && session->socket.tls != NULL)
            flush(route); /* TLS may have something to say of its own */
        if (io != SR_IO_DONE)
            return;
        if (is_streaming(route))
            sr_route_continue_stream(route, &verdict);
        else if (verdict.sent != NULL)
            on_reply(route, &verdict);
    }
}

/* In TLS 1.3 a server judges our certificate after our handshake has ended, and may then just
 * close. So that this is known to be "not sent", a change waits a moment for a sign of acceptance.
 */
static void shake_hands(sr_route *route)
{
    flush(route);
    receive(route);
    if (route->session == NULL || sr_socket_is_shaking(&route->session->socket))
        return;
    const sr_socket *socket = &route->session->socket;
    if (!route->changes_state || sr_tls_stage_of(socket->tls) == SR_TLS_OPEN) {
        transmit(route);
    } else if (route->stage != SR_ON_TRIAL) {
        route->stage = SR_ON_TRIAL;
        int64_t now_ms = sr_monotonic_ms();
        sr_exchange_wake_at(route->exchange, now_ms + TRIAL_WAIT_MS + (now_ms - socket->since_ms));
    }
}

static void go_on_connecting(sr_route *route)
{
    const sr_socket *socket = &route->session->socket;
    if (socket->tls != NULL) {
        shake_hands(route);
        return;
    }
    int cause = sr_socket_connect_error(socket);
    if (cause == 0)
        transmit(route);
    else if (cause != EINPROGRESS)
        on_broken(route, cause);
}

static bool process(sr_exchange *exchange, int fd, bool readable, bool writable)
{
    sr_route *route = exchange->route;
    if (route->session == NULL || route->session->socket.fd != fd)
        return false;
    if (route->stage != SR_CONNECTED) {
        go_on_connecting(route);
        return true;
    }
    if (writable)
        flush(route);
    if (readable)
        receive(route);
    return true;
}

sr_lane sr_direct_lane(size_t capacity)
{
    return (sr_lane){capacity, .start = start, .stop = stop, .wake = wake, .process = process};
}

void sr_direct_submit(sr_exchange *exchange, sr_route *route)
{
    const sares_request *request = exchange->request;
    route->exchange = exchange;
    if (route->end_ms > 0)
        exchange->end_ms = route->end_ms;
    exchange->route = route;
    if (route->timeout_ms > 0)
        exchange->timeout_ms = route->timeout_ms;
    route->tcp |= (request->client->flags & SARES_CLIENT_TCP) || route->on_message != NULL;
    route->server_index = 0;
    route->tries = 0;
    sr_lane *lane = &request->client->lanes[request->before_keys ? SR_LANE_KEYS : SR_LANE_DIRECT];
    if (route->servers.count > 0)
        sr_exchange_submit(exchange, lane);
    else
        sr_naming_submit(exchange, &route->servers, lane);
}

sares_status sr_direct_send(sares_request *request, sr_span message, sr_route *route,
                            sr_exchange_fn *done, void *arg)
{
    sr_exchange *exchange;
    sares_status status = sr_exchange_new(request, message, done, arg, &exchange);
    if (status == SARES_OK)
        sr_direct_submit(exchange, route);
    return status;
}

void sr_direct_resume(sares_client *client, const sr_address *server)
{
    SR_LIST_EACH (node, &client->lanes[SR_LANE_DIRECT].active) {
        sr_exchange *exchange = SR_CONTAINER(node, sr_exchange, in_queue);
        const sr_route *route = exchange->route;
        if (route->awaits_key && sr_address_equal(sr_route_server(route), server))
            sr_exchange_wake_at(exchange, 0);
    }
}
