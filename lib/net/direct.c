#include "auth/keyring.h"
#include "net/client.h"
#include "net/clock.h"
#include "net/pool.h"

#include <errno.h>

#define CONNECTIONS_MAX 32
#define DEFAULT_UDP_TRIES 3
#define UDP_MESSAGE_MAX 512

/* Messages read in one call, so that a fast stream or a flood cannot hold up the event loop. */
#define MESSAGES_PER_CALL 32

static sares_client *client_of(const sr_route *route)
{
    return route->exchange->request->client;
}

static void note_failure(sr_route *route, sares_status status, int system_error)
{
    sr_failure_keep(&route->exchange->failure,
                    &(sr_failure){status, route->servers.list[route->server_index],
                                  .system_error = system_error});
}

static void disconnect(sr_route *route, bool reusable)
{
    if (route->connection != NULL)
        sr_pool_release(client_of(route), route->connection, reusable);
    route->connection = NULL;
    route->stream = NULL;
    sr_writer_clear(&route->held);
    sr_exchange_wake_at(route->exchange, SR_NEVER);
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
    route->tries = 0;
    route->server_index++;
    reconnect(route);
}

static void leave_server(sr_route *route)
{
    bool committed = route->stream != NULL || (route->changes_state && route->exchange->copies > 0);
    if (committed || route->server_index + 1 == route->servers.count)
        sr_exchange_end(route->exchange);
    else
        next_server(route);
}

/* A server cannot have acted on a TCP frame that it did not get whole, or on the only datagram if
 * the port was closed. If it had closed a connection that we reused, that is no failure at all. */
static void on_broken(sr_route *route, int cause)
{
    const sr_connection *connection = route->connection;
    const sr_socket *socket = &connection->session.socket;
    bool undelivered = socket->tcp ? socket->output.len > 0 || (connection->reused && cause == 0 &&
                                                                sr_socket_unacked(socket))
                                   : cause == ECONNREFUSED && route->tries == 1;
    if (undelivered && connection->session.sent_count > 0)
        route->exchange->copies--;
    if (undelivered && socket->tcp && connection->reused) {
        reconnect(route);
        return;
    }
    note_failure(route, SARES_ENETWORK, cause);
    leave_server(route);
}

static void flush(sr_route *route)
{
    sr_socket *socket = &route->connection->session.socket;
    sr_io io = sr_socket_flush(socket);
    if (io == SR_IO_FAILED)
        on_broken(route, errno);
    else
        sr_client_watch(client_of(route), socket->fd, true, io == SR_IO_WAIT);
}

static void transmit(sr_route *route)
{
    sr_exchange *exchange = route->exchange;
    sr_session *session = &route->connection->session;
    if (sr_exchange_transmit(exchange, session, route->send) != SARES_OK) {
        sr_exchange_end(exchange);
        return;
    }
    route->tries++;
    sr_exchange_wake_at(exchange,
                        session->socket.tcp ? SR_NEVER : sr_monotonic_ms() + route->interval_ms);
    flush(route);
}

static sares_status signed_len(const sr_route *route, size_t *len)
{
    const sr_policy *policy = &client_of(route)->policy;
    sares_key *key =
        route->send.own_key
            ? sares_key_ref(route->send.key)
            : sr_keyring_find(policy->keyring, &route->servers.list[route->server_index]);
    bool admitted = key != NULL || route->send.own_key || policy->allow_unsigned;
    *len = route->exchange->len + (key != NULL ? sares_tsig_overhead(key) : 0);
    sares_key_free(key);
    return !admitted ? SARES_ENOKEY : *len > SR_MESSAGE_MAX ? SARES_ETOOBIG : SARES_OK;
}

static void connect_to_server(sr_route *route)
{
    sares_client *client = client_of(route);
    size_t len;
    sares_status status = signed_len(route, &len);
    if (status == SARES_OK) {
        route->connection = sr_pool_take(client, &route->servers.list[route->server_index],
                                         route->tcp || len > UDP_MESSAGE_MAX);
        if (route->connection == NULL)
            status = errno == ENOMEM ? SARES_ENOMEM : SARES_ENETWORK;
    }
    if (status != SARES_OK) {
        note_failure(route, status, errno);
        leave_server(route);
        return;
    }
    route->connection->route = route;
    if (route->connection->connected) {
        transmit(route);
        return;
    }
    note_failure(route, SARES_ETIMEOUT, 0);
    sr_client_watch(client, route->connection->session.socket.fd, true, true);
    if (route->server_index + 1 < route->servers.count)
        sr_exchange_wake_at(route->exchange, sr_monotonic_ms() + route->interval_ms);
}

static void start(sr_exchange *exchange)
{
    connect_to_server(exchange->carrier);
}

static void stop(sr_exchange *exchange)
{
    sr_route *route = exchange->carrier;
    const sr_connection *connection = route->connection;
    disconnect(route,
               connection != NULL && connection->connected && connection->session.sent_count == 0);
}

static void wake(sr_exchange *exchange)
{
    sr_route *route = exchange->carrier;
    if (route->connection == NULL)
        connect_to_server(route);
    else if (route->connection->connected && route->tries < route->udp_tries)
        transmit(route);
    else if (route->server_index + 1 < route->servers.count)
        next_server(route);
    else
        sr_exchange_end(exchange);
}

/* Gives the stream's reader all that a MAC has just covered. */
static sares_status deliver_covered(sr_route *route, sr_span message)
{
    void *arg = route->exchange->arg;
    sr_reader held = sr_reader_over(route->held.data, route->held.len);
    route->held.len = 0;
    while (sr_reader_left(&held) > 0) {
        sares_status status = route->on_message(arg, sr_read_span(&held, sr_read_u16(&held)));
        if (status != SARES_OK && status != SARES_EPENDING)
            return status;
    }
    return route->on_message(arg, message);
}

/* Whatever other servers said no longer matters, so each step replaces the exchange's failure by
 * the one that holds if nothing more comes. */
static void continue_stream(sr_route *route, const sr_verdict *verdict)
{
    sr_exchange *exchange = route->exchange;
    sr_failure failure = verdict->failure;
    bool more = failure.status == SARES_EPENDING;
    if (more) {
        sr_write_u16(&route->held, (uint16_t)verdict->message.len);
        sr_write(&route->held, verdict->message.data, verdict->message.len);
        more = !route->held.failed;
        failure.status = more ? SARES_EREPLY_UNSIGNED : SARES_ENOMEM;
    } else if (failure.status == SARES_OK) {
        route->stream_verified = failure.key != NULL;
        failure.status = deliver_covered(route, verdict->message);
        route->stream_complete = failure.status == SARES_OK;
        more = failure.status == SARES_EPENDING;
        if (more)
            failure = (sr_failure){SARES_ETIMEOUT, .server = failure.server};
    }
    sr_failure_clear(&exchange->failure);
    sr_failure_keep(&exchange->failure, &failure);
    if (more)
        sr_exchange_extend(exchange);
    else
        sr_exchange_end(exchange);
}

static void on_reply(sr_route *route, const sr_verdict *verdict)
{
    sr_session *session = &route->connection->session;
    if (route->on_message != NULL && verdict->failure.status == SARES_OK &&
        verdict->failure.info.rcode == SARES_RCODE_NOERROR) {
        route->stream = verdict->sent;
        continue_stream(route, verdict);
        return;
    }
    sr_step step = sr_exchange_receive(route->exchange, session, verdict);
    if (verdict->failure.status == SARES_OK || verdict->failure.info.authenticated)
        sr_session_forget(session, verdict->sent);
    route->tcp |= step == SR_STEP_USE_TCP;
    if (step == SR_STEP_USE_TCP || step == SR_STEP_RESEND) {
        route->tries = 0;
        reconnect(route);
    } else if (step == SR_STEP_NEXT_SERVER) {
        leave_server(route);
    } else if (step == SR_STEP_END) {
        sr_exchange_end(route->exchange);
    }
}

static void receive(sr_route *route)
{
    for (int i = 0; i < MESSAGES_PER_CALL && route->connection != NULL; i++) {
        sr_session *session = &route->connection->session;
        uint8_t *message;
        size_t len;
        sr_io io = sr_socket_receive(&session->socket, &message, &len);
        if (io == SR_IO_FAILED)
            on_broken(route, errno);
        if (io != SR_IO_DONE)
            return;
        sr_socket_consume(&session->socket);
        sr_verdict verdict;
        if (route->stream != NULL) {
            sr_session_judge_next(session, route->stream, message, len, &verdict);
            continue_stream(route, &verdict);
        } else {
            sr_session_judge(session, message, len, &verdict);
            if (verdict.sent != NULL)
                on_reply(route, &verdict);
        }
    }
}

static void finish_connecting(sr_route *route)
{
    int cause = sr_socket_connect_error(&route->connection->session.socket);
    if (cause == EINPROGRESS)
        return;
    if (cause != 0) {
        on_broken(route, cause);
    } else if (sr_request_is_cancelled(route->exchange->request)) {
        sr_exchange_abort(route->exchange, SARES_ECANCELLED);
    } else {
        route->connection->connected = true;
        transmit(route);
    }
}

bool sr_direct_process(sr_direct *direct, int fd, bool readable, bool writable)
{
    SR_LIST_EACH (node, &direct->connections) {
        const sr_connection *connection = SR_CONTAINER(node, sr_connection, link);
        sr_route *route = connection->route;
        if (connection->session.socket.fd != fd || route == NULL)
            continue;
        if (!connection->connected) {
            finish_connecting(route);
            return true;
        }
        if (writable)
            flush(route);
        if (readable)
            receive(route);
        return true;
    }
    return false;
}

void sr_direct_init(sr_direct *direct)
{
    direct->lane =
        (sr_lane){.capacity = CONNECTIONS_MAX, .start = start, .stop = stop, .wake = wake};
    sr_list_init(&direct->lane.waiting);
    sr_list_init(&direct->connections);
}

void sr_direct_clear(sr_direct *direct)
{
    sr_pool_trim(direct, 0);
}

sares_status sr_direct_send(sares_request *request, sr_span message, sr_route *route,
                            sr_exchange_fn *done, void *arg)
{
    sares_status status = sr_exchange_new(request, message, done, arg, &route->exchange);
    if (status != SARES_OK)
        return status;
    sr_exchange *exchange = route->exchange;
    exchange->carrier = route;
    if (route->timeout_ms > 0)
        exchange->timeout_ms = route->timeout_ms;
    if (route->udp_tries == 0)
        route->udp_tries = DEFAULT_UDP_TRIES;
    if (route->interval_ms == 0)
        route->interval_ms =
            exchange->timeout_ms / (int64_t)(route->udp_tries * route->servers.count) + 1;
    route->tcp |= (request->client->flags & SARES_CLIENT_TCP) || route->on_message != NULL;
    route->server_index = 0;
    route->tries = 0;
    sr_exchange_submit(exchange, &request->client->direct.lane);
    return SARES_OK;
}
