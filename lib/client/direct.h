/* The lane that talks to given servers on sockets of its own. It carries what c-ares cannot: a
 * message that must go at most once, or to a server that is not a resolver, and a reply that is a
 * stream. Each connection carries one exchange at a time, and is kept briefly for the next. */
#ifndef SR_DIRECT_H
#define SR_DIRECT_H

#include "client/route.h"

sr_lane sr_direct_lane(size_t capacity);

sares_status sr_direct_send(sares_request *request, sr_span message, sr_route *route,
                            sr_exchange_fn *done, void *arg);

/* The same, for an exchange that is made already. */
void sr_direct_submit(sr_exchange *exchange, sr_route *route);

/* Wakes the exchanges that wait for a key for `server`. */
void sr_direct_resume(sares_client *client, const sr_address *server);

#endif
