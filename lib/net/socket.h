/* A non-blocking socket to one server that carries whole DNS messages, over UDP, TCP or TLS. */
#ifndef SR_SOCKET_H
#define SR_SOCKET_H

#include "crypto/tls.h"
#include "net/failure.h"
#include "wire/message.h"

#include <errno.h>
#include <sys/socket.h>
#include <sys/types.h>

#define SR_PREFIX_LEN 2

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
    pid_t opener;       /* after a fork, another process must leave the connection alone */
    int64_t since_ms;   /* when it began to connect, or last fell idle */
    sr_writer output;   /* messages, each after its length */
    size_t output_sent; /* with TLS: encrypted */
    sr_tls *tls;        /* for a stream to a server that has a peer */
    uint8_t *input;

    /* For a stream. `input` holds what has been read, and its first `input_taken` octets are used.
     */
    size_t input_len, input_taken;
    /* For a reader that polls the kernel and not our buffer: the last octet that was read is left
     * in the kernel, keeping the socket readable, until a call finds no message. */
    bool stays_readable, holds_octet;
} sr_socket;

/* These return false with errno set, and sr_socket_close is due either way. A `source` of family 0
 * is any. */
bool sr_socket_open(sr_socket *s, int family, bool tcp, const sr_address *source);
bool sr_socket_connect(sr_socket *s, const sr_address *server);
void sr_socket_close(sr_socket *s);

/* Puts `other` in the place of the unused `s`, under its descriptor. On failure, closes `other`. */
bool sr_socket_replace(sr_socket *s, sr_socket other);

/* How connecting went: 0, EINPROGRESS, or the cause of failure. */
int sr_socket_connect_error(const sr_socket *s);

static inline bool sr_socket_is_shaking(const sr_socket *s)
{
    return s->tls != NULL && sr_tls_stage_of(s->tls) == SR_TLS_SHAKING;
}

/* What TLS has done for it so far. */
static inline sares_tls sr_socket_tls(const sr_socket *s)
{
    return sr_socket_is_shaking(s) ? SARES_TLS_FAILED : sr_tls_peer_assurance(s->server.peer);
}

/* What to report if the server says nothing more. */
static inline sr_failure sr_socket_silence(const sr_socket *s)
{
    return (sr_failure){SARES_ETIMEOUT, s->server, .tls = sr_socket_tls(s)};
}

/* What to report after SR_IO_FAILED with errno `cause`. It borrows from the socket. */
sr_failure sr_socket_failure(sr_socket *s, int cause);

/* Whether an idle socket is ours, and still open with nothing to read. */
bool sr_socket_is_reusable(sr_socket *s);

/* Whether the server's TCP has not acknowledged all that was sent. After its orderly close, that
 * means it closed before the last frame had arrived. False where the system does not tell. */
bool sr_socket_unacked(const sr_socket *s);

sr_address sr_address_from_socket(const struct sockaddr *address);
socklen_t sr_address_to_socket(const sr_address *address, struct sockaddr_storage *out);

/* Room for an outgoing message of up to `capacity` octets, or NULL. sr_socket_commit queues it. */
uint8_t *sr_socket_reserve(sr_socket *s, size_t capacity);
void sr_socket_commit(sr_socket *s, size_t len);

/* Sends what is queued. A datagram that does not fit in the kernel's buffer counts as lost. */
sr_io sr_socket_flush(sr_socket *s);

/* Gives the next whole message, which the caller may modify until the next call. Its two preceding
 * octets are free for a length prefix. */
sr_io sr_socket_receive(sr_socket *s, uint8_t **message, size_t *len);

/* Whether a message has been read from the kernel and not yet received. */
bool sr_socket_has_message(const sr_socket *s);

/* The rest is between socket.c and stream.c. */

/* Room for the longest frame but one octet, and a good read behind it. */
#define SR_INPUT_SIZE (SR_PREFIX_LEN + SR_MESSAGE_MAX + 49152)

/* For a call that has failed. */
static inline sr_io sr_io_from_errno(void)
{
    return errno == EAGAIN || errno == EINTR ? SR_IO_WAIT : SR_IO_FAILED;
}

sr_io sr_stream_flush(sr_socket *s);
sr_io sr_stream_receive(sr_socket *s, uint8_t **message, size_t *len);
void sr_stream_end(sr_socket *s);

#endif
