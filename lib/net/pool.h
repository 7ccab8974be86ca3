/* Idle sockets, kept for a moment for the next request to their server. */
#ifndef SR_POOL_H
#define SR_POOL_H

#include "net/socket.h"

/* Zero-initialised, it is empty. */
typedef struct {
    size_t count;
    sr_socket sockets[8]; /* oldest first */
} sr_pool;

/* Takes over `socket`, on which no reply may be due. */
void sr_pool_keep(sr_pool *pool, const sr_socket *socket);

/* Hands over a socket to `server` that is still sound, if there is one. */
bool sr_pool_take(sr_pool *pool, const sr_address *server, bool tcp, sr_socket *socket);

void sr_pool_clear(sr_pool *pool);

#endif
