/* The lane that carries queries through c-ares, which alone picks servers, retransmits, falls back
 * to TCP and closes sockets. */
#ifndef SR_RESOLVER_H
#define SR_RESOLVER_H

#include "client/exchange.h"

sr_lane sr_resolver_lane(size_t capacity);

/* Asks one question, with EDNS, of the request's servers. `flags` are the header's, and `edns` is
 * for sr_write_opt. */
sares_status sr_client_ask(sares_request *request, sr_span question, uint16_t flags, unsigned edns,
                           sr_exchange_fn *done, void *arg);

/* What the client's `on_asked` must do. */
void sr_resolver_conclude(sr_asking *asking, sares_status result);

/* An idle channel has a socket while c-ares probes a server. In a child process, this closes it. */
void sr_resolver_mind_fork(sares_client *client);

/* For the event loop: runs c-ares's timers. */
void sr_resolver_tend(sares_client *client);

#endif
