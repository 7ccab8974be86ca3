/* How one exchange travels on the direct lane. */
#ifndef SR_ROUTE_H
#define SR_ROUTE_H

#include "client/exchange.h"

/* Gets each message of a stream, verified and without its signature. Returns SARES_EPENDING for
 * more, SARES_OK at the end, or a failure. */
typedef sares_status sr_stream_fn(void *arg, sr_span message);

/* It lives in the feature's state, until the exchange's callback. */
typedef struct sr_route {
    sr_servers servers;   /* tried in order. Empty: the client's */
    sr_send_options send; /* by default, with the negotiated key or the keyring's */
    bool tcp;             /* also for a message that fits in a datagram */
    bool changes_state;   /* goes on to the next server only if this one cannot have acted */
    int64_t timeout_ms;   /* 0: the client's. For a stream, it bounds each message */
    int64_t interval_ms;  /* before retransmitting, or giving up on connecting. 0: spread evenly */
    unsigned udp_tries;   /* for each server. 0: 3 */
    sr_stream_fn *on_message;
    int64_t end_ms; /* a bound on the whole stream. 0: none */

    /* Results. */
    size_t server_index; /* of the last one tried */
    bool stream_complete, stream_verified;

    /* The lane's own. */
    sr_exchange *exchange;
    sr_session *session;
    enum {
        SR_CONNECTING,
        SR_ON_TRIAL, /* waiting for TLS to open */
        SR_CONNECTED
    } stage;
    bool reused; /* its socket comes from the pool */
    unsigned tries;
    bool answered;            /* and only waiting a moment for a better reply */
    bool scouting;            /* a query's first round, in which each server gets one datagram */
    uint32_t untried, silent; /* sets of servers: yet to be tried, and for a second round */
    sr_failure declined;      /* the best from earlier servers, which cannot have acted */
    bool awaits_key;
    sares_key *rejected; /* the negotiated key that got BADKEY */
    sr_writer held;      /* unsigned messages of the stream, each after its length */
} sr_route;

static inline sares_client *sr_route_client(const sr_route *route)
{
    return route->exchange->request->client;
}

static inline const sr_address *sr_route_server(const sr_route *route)
{
    return &route->servers.list[route->server_index];
}

#endif
