/* The seam's sockets: the functions that c-ares calls in place of the system's. `arg` is the seam.
 */
#ifndef SR_SOCKETS_H
#define SR_SOCKETS_H

#include "cares/channel.h"
#include "cares/seam.h"
#include "wire/message.h"

#include <sys/socket.h>
#include <sys/uio.h>

int sr_sockets_open(int family, int type, int protocol, void *arg);
int sr_sockets_close(int fd, void *arg);
int sr_sockets_connect(int fd, const struct sockaddr *address, socklen_t len, void *arg);
ssize_t sr_sockets_receive(int fd, void *buffer, size_t capacity, int flags, struct sockaddr *from,
                           socklen_t *from_len, void *arg);
ssize_t sr_sockets_send(int fd, const struct iovec *pieces, int count, void *arg);

/* The rest is for the client, whose seam has no other thread. */

/* Whether c-ares has stopped reading `fd` while there may be more. */
bool sr_sockets_have_more(sr_seam *seam, int fd);

/* For the sockets of an idle channel: has `watch` stop or go on watching them. False, and it is
 * time to close the channel, if one is no longer fit for use. */
bool sr_sockets_watch(sr_seam *seam, bool on, sr_watch_fn *watch, void *arg);

#endif
