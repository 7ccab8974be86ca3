/* A channel's flags cannot be changed, so c-ares may try UDP on a server that takes only TLS. Its
 * socket is then swapped for a decoy, which sends the server nothing and answers each query as
 * truncated. */
#ifndef SR_DECOY_H
#define SR_DECOY_H

#include "net/socket.h"

/* Zero-initialised, it is not in use. */
typedef struct {
    sr_socket *bell; /* it sends itself one octet, to be readable while there are replies */
    sr_writer replies;
    size_t taken;
} sr_decoy;

/* Makes `socket` its bell. Returns false with errno set. The caller clears `replies` in the end. */
bool sr_decoy_open(sr_decoy *decoy, sr_socket *socket);

/* Returns false with errno set. */
bool sr_decoy_send(sr_decoy *decoy, sr_span query);

/* As recv. */
ssize_t sr_decoy_receive(sr_decoy *decoy, uint8_t *buffer, size_t capacity);

#endif
