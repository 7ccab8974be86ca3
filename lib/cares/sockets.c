#include "cares/sockets.h"

#include "auth/keyring.h"
#include "cares/ask.h"
#include "cares/decoy.h"
#include "cares/relay.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* Unwanted messages dropped in one call, so that a flood cannot hold up the event loop. */
#define DROPS_PER_CALL 64
#define READS_PER_CALL 8192 /* two for each frame that a stream can hold */

typedef struct {
    sr_list link;
    sr_session session;
    sr_decoy decoy;
    sr_address alias;    /* the server, as c-ares knows it */
    bool owes_last_byte; /* see write_pieces */
    sr_span undelivered; /* the part of a TCP frame that c-ares has yet to read */
    bool drained;        /* the last read found nothing */
    uint8_t summary[SR_PREFIX_LEN + SR_SUMMARY_MAX];
} seam_socket;

/* A socket from before the seam is unknown, so it fails and c-ares opens another. */
static seam_socket *find(sr_seam *seam, int fd)
{
    SR_LIST_EACH (node, &seam->sockets) {
        seam_socket *s = SR_CONTAINER(node, seam_socket, link);
        if (s->session.socket.fd == fd)
            return s;
    }
    errno = ECONNRESET;
    return NULL;
}

/* Every version of c-ares takes ECONNREFUSED to mean that it should try another server. */
static int fail_with(sr_seam *seam, sr_failure failure)
{
    sr_relay_failure(seam, &failure);
    errno = ECONNREFUSED;
    return -1;
}

static int fail(sr_seam *seam, const sr_address *server, sares_status status)
{
    return fail_with(seam, (sr_failure){status, *server, .system_error = errno});
}

static int stall(sr_seam *seam, seam_socket *s, sr_io io)
{
    if (io == SR_IO_FAILED)
        return fail_with(seam, sr_socket_failure(&s->session.socket, errno));
    errno = EAGAIN;
    return -1;
}

/* c-ares closes a connection as soon as it is idle, and a handshake costs too much to make one for
 * each query. A program can keep its own open. */
static void discard(sr_seam *seam, seam_socket *s)
{
    sr_socket *socket = &s->session.socket;
    if (sr_socket_is_shaking(socket))
        sr_relay_unfinished(seam, socket);
    sr_session_close(&s->session, !seam->is_programs && socket->tls != NULL &&
                                      !sr_socket_is_shaking(socket) &&
                                      sr_socket_is_reusable(socket));
    sr_writer_clear(&s->decoy.replies);
    sr_list_remove(&s->link);
    free(s);
}

static int open_socket(sr_seam *seam, int family, bool tcp)
{
    seam_socket *s = calloc(1, sizeof *s);
    if (s == NULL)
        return fail(seam, &(sr_address){0}, SARES_ENOMEM);
    sr_list_append(seam->sockets.next, &s->link);
    sr_session_init(&s->session, &seam->policy);
    if (sr_socket_open(&s->session.socket, family, tcp, sr_policy_source(&seam->policy, family))) {
        s->session.socket.stays_readable = seam->is_programs;
        return s->session.socket.fd;
    }
    int cause = errno; /* from which ares_getaddrinfo learns that a family is missing */
    stall(seam, s, SR_IO_FAILED);
    discard(seam, s);
    errno = cause;
    return -1;
}

int sr_sockets_open(int family, int type, int protocol, void *arg)
{
    (void)protocol;
    sr_seam_lock(arg);
    int fd = open_socket(arg, family, type == SOCK_STREAM);
    sr_seam_unlock(arg);
    return fd;
}

int sr_sockets_close(int fd, void *arg)
{
    sr_seam_lock(arg);
    seam_socket *s = find(arg, fd);
    if (s != NULL)
        discard(arg, s);
    else
        close(fd);
    sr_seam_unlock(arg);
    return 0;
}

static sr_address server_behind(const sr_seam *seam, const sr_address *alias)
{
    for (size_t i = 0; i < seam->servers.count; i++) {
        sr_address known = sr_channel_alias(&seam->servers.list[i]);
        if (sr_address_equal(&known, alias))
            return seam->servers.list[i];
    }
    return *alias;
}

/* ares_getaddrinfo also connects UDP sockets, to sort its results. That sends nothing, so the key
 * is checked here for TCP alone, and again for each message. */
static int connect_to(sr_seam *seam, seam_socket *s, const struct sockaddr *address)
{
    s->alias = sr_address_from_socket(address);
    sr_address server = server_behind(seam, &s->alias);
    sr_socket *socket = &s->session.socket;
    if (server.peer != NULL && !socket->tcp)
        return sr_decoy_open(&s->decoy, socket) ? 0 : stall(seam, s, SR_IO_FAILED);
    if (socket->tcp && !sr_keyring_has_zones(seam->policy.keyring) &&
        !sr_policy_admits(&seam->policy, &server, (sr_span){0}))
        return fail(seam, &server, SARES_ENOKEY);
    sr_socket idle;
    if (server.peer != NULL && sr_pool_take(&seam->policy.pool, &server, true, &idle) &&
        sr_socket_replace(socket, idle))
        return 0;
    return sr_socket_connect(socket, &server) ? 0 : stall(seam, s, SR_IO_FAILED);
}

int sr_sockets_connect(int fd, const struct sockaddr *address, socklen_t len, void *arg)
{
    (void)len;
    sr_seam_lock(arg);
    seam_socket *s = find(arg, fd);
    int result = s != NULL ? connect_to(arg, s, address) : -1;
    sr_seam_unlock(arg);
    return result;
}

/* c-ares writes whole frames, since we never leave it more than the last octet of one. */
static sares_status take_frames(sr_seam *seam, seam_socket *s, sr_span data)
{
    sr_reader r = {.data = data.data, .len = data.len, .at = s->owes_last_byte && data.len > 0};
    s->owes_last_byte &= data.len == 0;
    sares_status status = SARES_OK;
    while (status == SARES_OK && sr_reader_left(&r) > 0)
        status = sr_relay_out(seam, &s->session, sr_read_span(&r, sr_read_u16(&r)));
    return status;
}

/* A datagram comes in one piece. On a stream, c-ares stops watching for writability once it has
 * written everything: so while signed frames are still in our buffer, its last byte is reported as
 * unwritten. */
static ssize_t write_pieces(sr_seam *seam, seam_socket *s, const struct iovec *pieces, int count)
{
    if (s->decoy.bell != NULL)
        return sr_decoy_send(&s->decoy, (sr_span){pieces[0].iov_base, pieces[0].iov_len})
                   ? (ssize_t)pieces[0].iov_len
                   : stall(seam, s, SR_IO_FAILED);
    size_t total = 0;
    for (int i = 0; i < count; i++) {
        sr_span data = {pieces[i].iov_base, pieces[i].iov_len};
        sares_status status = s->session.socket.tcp ? take_frames(seam, s, data)
                                                    : sr_relay_out(seam, &s->session, data);
        if (status != SARES_OK)
            return fail(seam, &s->session.socket.server, status);
        total += data.len;
    }
    sr_io io = sr_socket_flush(&s->session.socket);
    s->owes_last_byte = io == SR_IO_WAIT && total > 0;
    if (io == SR_IO_DONE || (io == SR_IO_WAIT && total > 1))
        return (ssize_t)(total - s->owes_last_byte);
    return stall(seam, s, io);
}

ssize_t sr_sockets_send(int fd, const struct iovec *pieces, int count, void *arg)
{
    sr_seam_lock(arg);
    seam_socket *s = find(arg, fd);
    ssize_t result = s != NULL ? write_pieces(arg, s, pieces, count) : -1;
    sr_seam_unlock(arg);
    return result;
}

/* Receives until there is something for c-ares. What is queued meanwhile goes too: a retry that
 * the relay has made, or what waited for the handshake. */
static sr_io next_delivery(sr_seam *seam, seam_socket *s)
{
    sr_socket *socket = &s->session.socket;
    for (int drops = 0; drops < DROPS_PER_CALL; drops++) {
        sr_verdict verdict;
        bool was_shaking = sr_socket_is_shaking(socket);
        sr_io io = sr_session_receive(&s->session, &verdict);
        if (was_shaking && !sr_socket_is_shaking(socket)) {
            sr_failure silence = sr_socket_silence(socket);
            sr_ask_note_all(seam, &silence);
        }
        if (io != SR_IO_DONE)
            return io == SR_IO_WAIT && sr_socket_flush(socket) == SR_IO_FAILED ? SR_IO_FAILED : io;
        sr_span told = sr_relay_in(seam, &s->session, &verdict, s->summary + SR_PREFIX_LEN);
        if (told.len == 0 && sr_socket_flush(socket) == SR_IO_FAILED)
            return SR_IO_FAILED;
        if (told.len == 0)
            continue;
        uint8_t *frame = (uint8_t *)told.data - SR_PREFIX_LEN;
        sr_put_u16(frame, (uint16_t)told.len);
        s->undelivered = socket->tcp ? (sr_span){frame, SR_PREFIX_LEN + told.len} : told;
        return SR_IO_DONE;
    }
    return SR_IO_WAIT;
}

/* c-ares 1.34 drops what it has read if the same round of reads ends in an error. So the end of a
 * stream is left for the next round, which meets it again. */
static ssize_t read_bytes(sr_seam *seam, seam_socket *s, uint8_t *buffer, size_t capacity)
{
    if (s->decoy.bell != NULL)
        return sr_decoy_receive(&s->decoy, buffer, capacity);
    bool tcp = s->session.socket.tcp;
    size_t total = 0;
    do {
        sr_io io = s->undelivered.len > 0 ? SR_IO_DONE : next_delivery(seam, s);
        s->drained = io != SR_IO_DONE;
        if (io != SR_IO_DONE)
            return total > 0 ? (ssize_t)total : stall(seam, s, io);
        size_t len = s->undelivered.len < capacity - total ? s->undelivered.len : capacity - total;
        memcpy(buffer + total, s->undelivered.data, len);
        s->undelivered = (sr_span){s->undelivered.data + len, tcp ? s->undelivered.len - len : 0};
        total += len;
    } while (tcp && total < capacity);
    return (ssize_t)total;
}

ssize_t sr_sockets_receive(int fd, void *buffer, size_t capacity, int flags, struct sockaddr *from,
                           socklen_t *from_len, void *arg)
{
    (void)flags;
    sr_seam_lock(arg);
    seam_socket *s = find(arg, fd);
    ssize_t result = s != NULL ? read_bytes(arg, s, buffer, capacity) : -1;
    if (result > 0 && from != NULL && from_len != NULL) {
        /* The socket is connected, so the kernel has checked the source. */
        struct sockaddr_storage server;
        socklen_t len = sr_address_to_socket(&s->alias, &server);
        memcpy(from, &server, len < *from_len ? len : *from_len);
        *from_len = len;
    }
    sr_seam_unlock(arg);
    return result;
}

static bool has_more(sr_seam *seam, int fd)
{
    const seam_socket *s = find(seam, fd);
    if (s == NULL || !s->session.socket.tcp)
        return s != NULL && !s->drained;
    const sr_socket *socket = &s->session.socket;
    return s->undelivered.len > 0 || sr_socket_has_message(socket) ||
           (socket->tls != NULL && sr_tls_has_ended(socket->tls));
}

void sr_sockets_process(sr_seam *seam, sr_channel *channel, int fd, bool readable, bool writable)
{
    sr_channel_process(channel, fd, readable, writable);
    for (int i = 0; readable && i < READS_PER_CALL && has_more(seam, fd); i++)
        sr_channel_process(channel, fd, true, false);
}

bool sr_sockets_are_inherited(const sr_seam *seam)
{
    return !sr_list_empty(&seam->sockets) &&
           SR_CONTAINER(seam->sockets.next, seam_socket, link)->session.socket.opener != getpid();
}
