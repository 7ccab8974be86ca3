#include "cares/decoy.h"

/* A pipe would not do, since c-ares 1.33 asks the system for its address. */
bool sr_decoy_open(sr_decoy *decoy, sr_socket *socket)
{
    sr_socket bell;
    struct sockaddr_storage own;
    socklen_t len = sizeof own;
    if (!sr_socket_open(&bell, AF_INET, false, &(sr_address){AF_INET, .bytes = {127, 0, 0, 1}}) ||
        getsockname(bell.fd, (struct sockaddr *)&own, &len) != 0 ||
        connect(bell.fd, (struct sockaddr *)&own, len) != 0) {
        sr_socket_close(&bell);
        return false;
    }
    decoy->bell = socket;
    return sr_socket_replace(socket, bell);
}

/* The RCODE is for a channel that ignores truncation, which must not take this for an answer. */
bool sr_decoy_send(sr_decoy *decoy, sr_span query)
{
    sr_reader r = sr_reader_over(query.data, query.len);
    sr_header asked = sr_read_header(&r);
    sr_span question = sr_message_question(query);
    sr_writer *w = &decoy->replies;
    w->failed = false;
    errno = ENOMEM;
    if (sr_writer_room(w, 2 + SR_HEADER_LEN + question.len) == NULL ||
        (w->len == 0 && send(decoy->bell->fd, "", 1, 0) != 1))
        return false;
    sr_write_u16(w, (uint16_t)(SR_HEADER_LEN + question.len));
    sr_write_header(w, (sr_header){asked.id,
                                   (asked.flags & (SR_FLAG_OPCODE | SR_FLAG_RD)) | SR_FLAG_QR |
                                       SR_FLAG_TC | SARES_RCODE_REFUSED,
                                   .qdcount = question.len > 0});
    sr_write(w, question.data, question.len);
    return true;
}

ssize_t sr_decoy_receive(sr_decoy *decoy, uint8_t *buffer, size_t capacity)
{
    sr_reader r = {.data = decoy->replies.data, .len = decoy->replies.len, .at = decoy->taken};
    sr_span reply = sr_read_span(&r, sr_read_u16(&r));
    if (reply.data == NULL) {
        recv(decoy->bell->fd, &(char){0}, 1, 0);
        decoy->replies.len = decoy->taken = 0;
        errno = EAGAIN;
        return -1;
    }
    size_t len = reply.len < capacity ? reply.len : capacity;
    memcpy(buffer, reply.data, len);
    decoy->taken = r.at;
    return (ssize_t)len;
}
