/* An exchange is one message and its verified reply, over however many transmissions that takes.
 * Features are built from exchanges, grouped under the request that the caller can cancel. */
#ifndef SR_EXCHANGE_H
#define SR_EXCHANGE_H

#include "client/state.h"

#include <sares/client.h>
#include <sares/reply.h>

/* The servers that have shown that they lack the key, and are asked unsigned. */
typedef struct {
    sr_servers servers;
    bool through_resolvers; /* which may spoil a signature as they pass it on */
} sr_keyless;

/* Embedded in a feature's state. It must outlive its exchanges' callbacks. */
struct sares_request {
    sares_client *client;
    sr_list exchanges;
    bool cancelled;
    int64_t timeout_ms;
    const sr_servers *servers; /* for its queries; NULL: the client's */
    sr_keyless *keyless;       /* NULL unless its queries may go unsigned */
    bool before_keys; /* it is part of getting a negotiated key, so does not wait for one */
    bool before_gss;  /* and that is by GSS, so its queries go unsigned where there is no key */
};

/* Runs once, from the event loop. The exchange is freed afterwards. */
typedef void sr_exchange_fn(void *arg, sr_exchange *exchange);

struct sr_exchange {
    /* The outcome: a reply with NOERROR, or with NXDOMAIN to a query; or else a failure. */
    sares_reply *reply;
    sr_failure failure;
    unsigned copies;      /* transmissions that a server may have acted on */
    uint32_t refused_by;  /* a set of the client's servers */
    sr_address responder; /* the sender of `reply`, or else the first server to say anything */

    sares_request *request;
    sr_list in_request;
    sr_list in_queue; /* waiting, active or ended */
    sr_lane *lane;    /* NULL unless it is active */
    bool has_ended;
    sr_exchange_fn *done;
    void *arg;
    int64_t timeout_ms, grace_ms, deadline_ms, wake_ms;
    int64_t end_ms; /* no extension goes past it */

    /* For the lane of names. */
    struct sr_naming *naming;
    sr_servers *servers; /* NULL, or where they are wanted */
    sr_lane *next_lane;  /* NULL if it then ends */

    /* For the lane of queries. */
    sr_asking asking;
    uint32_t unfit; /* a set of the client's servers */
    unsigned repeats;

    /* For the direct lane. */
    struct sr_route *route;
    bool owns_route;

    size_t len;
    uint8_t message[];
};

void sr_request_init(sares_request *request, sares_client *client);

/* Undoes what a feature has set for its queries. */
void sr_request_reset(sares_request *request);

/* By the caller, or because the client is being freed. */
bool sr_request_is_cancelled(const sares_request *request);

/* Has `done` run after `delay_ms`, with an exchange that has no message and failed with
 * SARES_ETIMEOUT, unless it is cancelled. */
sares_status sr_request_pause(sares_request *request, int64_t delay_ms, sr_exchange_fn *done,
                              void *arg);

/* Makes an exchange with a copy of `message`. Its callback is now due, so it must be queued or
 * ended. */
sares_status sr_exchange_new(sares_request *request, sr_span message, sr_exchange_fn *done,
                             void *arg, sr_exchange **exchange);

/* Either may take it from a lane. In a queue that is no lane's, it waits until it is ended. */
void sr_exchange_submit(sr_exchange *exchange, sr_lane *lane);
void sr_exchange_enqueue(sr_exchange *exchange, sr_list *queue);

/* For the callback: hands over the reply, or describes the failure. */
sares_status sr_exchange_result(sr_exchange *exchange, sares_reply **reply, sares_error *error);

/* For lanes. */
void sr_exchange_end(sr_exchange *exchange);
void sr_exchange_abort(sr_exchange *exchange, sares_status status); /* whatever else is known */
void sr_exchange_extend(sr_exchange *exchange);                     /* starts the timeout again */
void sr_exchange_cut_short(sr_exchange *exchange, int64_t wait_ms); /* unless it ends sooner */
void sr_exchange_set_deadline(sr_exchange *exchange, int64_t deadline_ms);
void sr_exchange_wake_at(sr_exchange *exchange, int64_t wake_ms);

/* For the event loop. */
void sr_exchanges_set_alarm(sares_client *client, int64_t at_ms);
void sr_exchanges_expire(sares_client *client);
void sr_exchanges_start(sares_client *client, sr_lane *lane);
void sr_exchanges_deliver(sares_client *client);

#endif
