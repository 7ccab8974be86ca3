/* What passes between c-ares and a session, in whole messages. All under the seam's lock. */
#ifndef SR_RELAY_H
#define SR_RELAY_H

#include "cares/seam.h"
#include "net/session.h"

/* The most that c-ares takes in a datagram without EDNS. */
#define SR_SUMMARY_MAX 512

/* Signs and queues what c-ares sends. */
sares_status sr_relay_out(sr_seam *seam, sr_session *session, sr_span message);

/* Returns what c-ares is to get of a received message: that without its signature, a reply written
 * in `summary`, or nothing. It may have queued a message too. */
sr_span sr_relay_in(sr_seam *seam, sr_session *session, const sr_verdict *verdict,
                    uint8_t summary[SR_SUMMARY_MAX]);

/* A server could not be reached, or may not be. */
void sr_relay_failure(sr_seam *seam, const sr_failure *failure);

/* For a socket that c-ares closes in the midst of its handshake. */
void sr_relay_unfinished(sr_seam *seam, const sr_socket *socket);

#endif
