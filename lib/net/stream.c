/* Messages over TCP, with or without TLS. */
#include "net/socket.h"

#define READ_MAX 32768

_Static_assert(SR_INPUT_SIZE >= SR_PREFIX_LEN + SR_MESSAGE_MAX + READ_MAX + SR_TLS_RECORD_MAX,
               "a read must fit behind an unfinished frame");

/* Advances `*sent`, as far as the length of `data`. */
static sr_io write_octets(const sr_socket *s, sr_span data, size_t *sent)
{
    while (*sent < data.len) {
        ssize_t step = send(s->fd, data.data + *sent, data.len - *sent, MSG_NOSIGNAL);
        if (step < 0)
            return sr_io_from_errno();
        *sent += (size_t)step;
    }
    return SR_IO_DONE;
}

static sr_io write_encrypted(sr_socket *s)
{
    size_t sent = 0;
    sr_io io = write_octets(s, sr_tls_output(s->tls), &sent);
    int cause = errno;
    sr_tls_output_sent(s->tls, sent);
    errno = cause;
    return io;
}

static sr_io end_of_stream(void)
{
    errno = 0;
    return SR_IO_FAILED;
}

/* During the handshake messages stay queued, and that is not a wait for writability. Each then gets
 * a record of its own: NSD leaves a second message in a record unread until more comes. */
static sr_io flush_tls(sr_socket *s)
{
    while (!sr_tls_has_ended(s->tls) && !sr_socket_is_shaking(s) &&
           s->output_sent < s->output.len) {
        const uint8_t *frame = s->output.data + s->output_sent;
        size_t len = SR_PREFIX_LEN + (size_t)sr_get_u16(frame);
        sr_tls_encrypt(s->tls, (sr_span){frame, len});
        s->output_sent += len;
    }
    if (sr_tls_has_ended(s->tls))
        return s->output.len > 0 ? end_of_stream() : SR_IO_DONE;
    return write_encrypted(s);
}

sr_io sr_stream_flush(sr_socket *s)
{
    sr_io io = s->tls != NULL
                   ? flush_tls(s)
                   : write_octets(s, (sr_span){s->output.data, s->output.len}, &s->output_sent);
    if (io == SR_IO_DONE && s->output_sent == s->output.len)
        s->output.len = s->output_sent = 0;
    return io;
}

static void release_octet(sr_socket *s)
{
    if (s->holds_octet)
        recv(s->fd, &(uint8_t){0}, 1, 0);
    s->holds_octet = false;
}

static sr_io read_octets(sr_socket *s, uint8_t *into, size_t *len)
{
    release_octet(s);
    ssize_t got = recv(s->fd, into, READ_MAX, s->stays_readable ? MSG_PEEK : 0);
    if (got <= 0)
        return got == 0 ? end_of_stream() : sr_io_from_errno();
    *len = (size_t)got;
    s->holds_octet = s->stays_readable;
    if (s->holds_octet && got > 1 && recv(s->fd, into, *len - 1, 0) != got - 1) {
        errno = ECONNRESET;
        return SR_IO_FAILED;
    }
    return SR_IO_DONE;
}

/* A read that gives no plain text is a wait, so that records without any cannot hold up the loop.
 */
static sr_io read_decrypted(sr_socket *s, uint8_t *into, size_t *len)
{
    size_t received = 0;
    sr_io io = sr_tls_has_ended(s->tls) ? end_of_stream() : read_octets(s, into, &received);
    if (io != SR_IO_DONE)
        return io;
    *len = sr_tls_decrypt(s->tls, (sr_span){into, received}, into, SR_INPUT_SIZE - s->input_len);
    return *len > 0 ? SR_IO_DONE : sr_tls_has_ended(s->tls) ? end_of_stream() : SR_IO_WAIT;
}

static sr_io fill(sr_socket *s)
{
    s->input_len -= s->input_taken;
    if (s->input_taken > 0)
        memmove(s->input, s->input + s->input_taken, s->input_len);
    s->input_taken = 0;
    size_t len = 0;
    sr_io io = (s->tls != NULL ? read_decrypted : read_octets)(s, s->input + s->input_len, &len);
    s->input_len += len;
    return io;
}

/* A length that no message can have counts too, since it is reported without reading on. */
bool sr_socket_has_message(const sr_socket *s)
{
    size_t held = s->input_len - s->input_taken;
    if (held < SR_PREFIX_LEN)
        return false;
    size_t len = sr_get_u16(s->input + s->input_taken);
    return len < SR_HEADER_LEN || held >= SR_PREFIX_LEN + len;
}

sr_io sr_stream_receive(sr_socket *s, uint8_t **message, size_t *len)
{
    while (!sr_socket_has_message(s)) {
        sr_io io = fill(s);
        if (io != SR_IO_DONE)
            return io;
    }
    *len = sr_get_u16(s->input + s->input_taken);
    if (*len < SR_HEADER_LEN) {
        errno = EBADMSG;
        return SR_IO_FAILED;
    }
    *message = s->input + s->input_taken + SR_PREFIX_LEN;
    s->input_taken += SR_PREFIX_LEN + *len;
    return SR_IO_DONE;
}

/* An unread octet would turn the close into a reset. And TLS's goodbye must not take the rest of a
 * message with it, since that may have been reported as not sent. */
void sr_stream_end(sr_socket *s)
{
    release_octet(s);
    if (s->tls == NULL || s->output_sent > 0)
        return;
    sr_tls_close(s->tls);
    write_encrypted(s);
}
