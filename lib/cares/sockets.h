/* The seam's sockets: the functions that c-ares calls in place of the system's. `arg` is the seam.
 */
#ifndef SR_SOCKETS_H
#define SR_SOCKETS_H

#include "cares/channel.h"
#include "cares/seam.h"

#include <sys/socket.h>
#include <sys/uio.h>

int sr_sockets_open(int family, int type, int protocol, void *arg);
int sr_sockets_close(int fd, void *arg);
int sr_sockets_connect(int fd, const struct sockaddr *address, socklen_t len, void *arg);
ssize_t sr_sockets_receive(int fd, void *buffer, size_t capacity, int flags, struct sockaddr *from,
                           socklen_t *from_len, void *arg);
ssize_t sr_sockets_send(int fd, const struct iovec *pieces, int count, void *arg);

/* sr_channel_process for the library's own event loop, where sockets do not stay readable while the
 * seam holds more. In one call, c-ares 1.18 takes half a frame, and 1.27 one datagram. */
void sr_sockets_process(sr_seam *seam, sr_channel *channel, int fd, bool readable, bool writable);

/* Whether a parent process opened them. */
bool sr_sockets_are_inherited(const sr_seam *seam);

#endif
