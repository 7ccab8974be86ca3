/* The lane that carries queries through c-ares, which alone picks servers, retransmits, falls back
 * to TCP and closes sockets. */
#ifndef SR_RESOLVER_H
#define SR_RESOLVER_H

#include "client/exchange.h"

#define SR_IN_FLIGHT_MAX 2048

typedef struct sr_resolver {
    sr_lane lane;
    sr_ask_handlers handlers;
    size_t max_in_flight;
    sr_channel *channel;      /* the program's, or else opened for the first query */
    int64_t started_ms;       /* of the latest query */
    int64_t resting_since_ms; /* while a connection over TLS is kept for the next query; else 0 */
} sr_resolver;

/* 0 is the default. NULL for lack of memory. */
sr_resolver *sr_resolver_new(size_t max_in_flight);

/* Asks one question, with EDNS, of the request's servers. `flags` are the header's, and `edns` is
 * for sr_write_opt. */
sares_status sr_client_ask(sares_request *request, sr_span question, uint16_t flags, unsigned edns,
                           sr_exchange_fn *done, void *arg);

/* The lane's `done` handler, whose `arg` is the exchange. */
void sr_resolver_conclude(void *arg, sares_status result);

/* For the event loop. An `fd` of -1 handles only the timers. */
void sr_resolver_process(sares_client *client, int fd, bool readable, bool writable);
void sr_resolver_advance(sares_client *client);

#endif
