/* A non-blocking socket to one server that carries whole DNS messages, over UDP or TCP. */
#ifndef SR_SOCKET_H
#define SR_SOCKET_H

#include "base/address.h"
#include "wire/message.h"

#include <sys/socket.h>

typedef enum {
    SR_IO_DONE,
    SR_IO_WAIT,  /* try again when the socket is ready */
    SR_IO_FAILED /* errno says why; 0 if the server closed the connection */
} sr_io;

typedef struct {
    int fd;
    bool tcp;
    sr_address server;
    char server_text[SARES_ADDRESS_TEXT_MAX];
    bool no_segmenting; /* the system has refused to split datagrams for us */
    sr_writer output;   /* messages, each after its length */
    size_t output_sent;
    uint8_t *input; /* room for the largest message after a length prefix */
    size_t input_len;
} sr_socket;

/* These return false with errno set. sr_socket_close is safe after any of them. */
bool sr_socket_open(sr_socket *s, int family, bool tcp);
bool sr_socket_bind(sr_socket *s, const sr_address *source);
bool sr_socket_connect(sr_socket *s, const struct sockaddr *server, socklen_t len);
void sr_socket_close(sr_socket *s);

/* How connecting went: 0, EINPROGRESS, or the cause of failure. */
int sr_socket_connect_error(const sr_socket *s);

/* Whether an idle TCP connection is still open, with nothing to read. */
bool sr_socket_is_quiet(const sr_socket *s);

/* Whether the server's TCP has not acknowledged all that was sent. After its orderly close, that
 * means it closed before the last frame had arrived. */
bool sr_socket_unacked(const sr_socket *s);

sr_address sr_address_from_socket(const struct sockaddr *address);
socklen_t sr_address_to_socket(const sr_address *address, struct sockaddr_storage *out);

/* Room for an outgoing message of up to `capacity` octets, or NULL. sr_socket_commit queues it. */
uint8_t *sr_socket_reserve(sr_socket *s, size_t capacity);
void sr_socket_commit(sr_socket *s, size_t len);

/* Sends what is queued. A datagram that does not fit in the kernel's buffer counts as lost. */
sr_io sr_socket_flush(sr_socket *s);

/* Gives the next whole message, which the caller may modify until the next call. Its two preceding
 * octets are free for a length prefix. Over TCP its last octet stays in the kernel, keeping the
 * socket readable, until sr_socket_consume. */
sr_io sr_socket_receive(sr_socket *s, uint8_t **message, size_t *len);
void sr_socket_consume(sr_socket *s);

#endif
