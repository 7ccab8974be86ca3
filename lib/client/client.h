/* What features need from a client: its lanes, and its event loop. */
#ifndef SR_CLIENT_H
#define SR_CLIENT_H

#include "client/direct.h"
#include "client/resolver.h"

/* What a client has in common with a guest. `client` starts as zeros, and sr_client_clear is due
 * either way. Neither takes over the seam or the channel. */
sares_status sr_client_init(sares_client *client, sr_seam *seam,
                            const sares_client_options *options, sares_error *error);
void sr_client_clear(sares_client *client);

/* The meeting point of a blocking call and the callback of its request. */
typedef struct {
    bool done;
    sares_status status;
    void *result;
    sares_error *error;
} sr_waiter;

/* Comes before starting the request: fails inside a callback. */
sares_status sr_waiter_init(sr_waiter *waiter, const sares_client *client, sares_error *error);
void sr_waiter_settle(sr_waiter *waiter, sares_status status, void *result,
                      const sares_error *error);

/* Runs the event loop until the waiter is settled. A callback may have freed the client by then. */
sares_status sr_waiter_wait(sr_waiter *waiter, sares_client *client);

#endif
