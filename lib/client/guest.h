/* A guest is a client for one request on a program's own channel. It has no event loop and no
 * direct lane: c-ares's callbacks drive it, on whichever thread, and it frees itself at the end. */
#ifndef SR_GUEST_H
#define SR_GUEST_H

#include "client/client.h"

/* Start one request with `*client`, and then call sr_guest_leave, which may run its callback. */
sares_status sr_guest_enter(sr_seam *seam, sr_channel *channel, sares_client **client,
                            sares_error *error);
void sr_guest_leave(sares_client *client);

#endif
