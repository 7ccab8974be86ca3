#include "cares/decoy.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

bool sr_decoy_open(sr_decoy *decoy, sr_socket *socket)
{
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    *decoy = (sr_decoy){.in_use = true, .fd = socket->fd, .bell = ends[1]};
    return sr_socket_replace(socket, (sr_socket){.fd = ends[0]}) &&
           fcntl(socket->fd, F_SETFL, O_NONBLOCK) == 0 && fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

void sr_decoy_close(sr_decoy *decoy)
{
    if (decoy->in_use)
        close(decoy->bell);
    sr_writer_clear(&decoy->replies);
}

/* The RCODE is for a channel that ignores truncation, which must not take this for an answer. */
bool sr_decoy_send(sr_decoy *decoy, sr_span query)
{
    sr_reader r = sr_reader_over(query.data, query.len);
    sr_header asked = sr_read_header(&r);
    sr_span question = sr_message_question(query);
    sr_writer *w = &decoy->replies;
    w->failed = false;
    if (sr_writer_room(w, 2 + SR_HEADER_LEN + question.len) == NULL ||
        (w->len == 0 && write(decoy->bell, "", 1) != 1))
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
        errno = EAGAIN;
        return -1;
    }
    size_t len = reply.len < capacity ? reply.len : capacity;
    memcpy(buffer, reply.data, len);
    decoy->taken = r.at;
    if (sr_reader_left(&r) == 0 && read(decoy->fd, &(char){0}, 1) == 1)
        decoy->replies.len = decoy->taken = 0;
    return (ssize_t)len;
}
