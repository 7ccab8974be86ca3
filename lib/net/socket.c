#include "net/socket.h"

#include "net/clock.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

static int open_descriptor(int family, int type)
{
#if defined(SOCK_NONBLOCK) && defined(SOCK_CLOEXEC) && !defined(SARES_PORTABLE)
    return socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
#else
    int fd = socket(family, type, 0);
    if (fd < 0 || (fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 && fcntl(fd, F_SETFL, O_NONBLOCK) == 0))
        return fd;
    close(fd);
    return -1;
#endif
}

/* With a fixed port the next connection has the same two ends, so this one must leave no trace. */
static bool bind_to(int fd, const sr_address *source)
{
    if (source->port != 0) {
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
        setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1},
                   sizeof(struct linger));
    }
    struct sockaddr_storage address;
    socklen_t len = sr_address_to_socket(source, &address);
    return bind(fd, (struct sockaddr *)&address, len) == 0;
}

bool sr_socket_open(sr_socket *s, int family, bool tcp, const sr_address *source)
{
    *s = (sr_socket){.fd = -1, .tcp = tcp, .opener = getpid(), .input = malloc(SR_INPUT_SIZE)};
    if (s->input == NULL) {
        errno = ENOMEM;
        return false;
    }
    s->fd = open_descriptor(family, tcp ? SOCK_STREAM : SOCK_DGRAM);
    if (s->fd >= 0 && tcp)
        setsockopt(s->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return s->fd >= 0 && (source->family == 0 || bind_to(s->fd, source));
}

bool sr_socket_connect(sr_socket *s, const sr_address *server)
{
    s->server = *server;
    s->since_ms = sr_monotonic_ms();
    sr_address_format(server, s->server_text);
    if (s->tcp && server->peer != NULL && (s->tls = sr_tls_new(server->peer)) == NULL) {
        errno = ENOMEM;
        return false;
    }
    struct sockaddr_storage address;
    socklen_t len = sr_address_to_socket(server, &address);
    return connect(s->fd, (struct sockaddr *)&address, len) == 0 || errno == EINPROGRESS;
}

void sr_socket_close(sr_socket *s)
{
    int saved = errno;
    if (s->fd >= 0 && s->tcp && s->opener == getpid())
        sr_stream_end(s);
    if (s->fd >= 0)
        close(s->fd);
    sr_tls_free(s->tls);
    sr_writer_clear(&s->output);
    free(s->input);
    *s = (sr_socket){.fd = -1};
    errno = saved;
}

bool sr_socket_replace(sr_socket *s, sr_socket other)
{
    int fd = s->fd;
    if (dup2(other.fd, fd) != fd) {
        sr_socket_close(&other);
        return false;
    }
    fcntl(fd, F_SETFD, FD_CLOEXEC);
    s->fd = other.fd;
    sr_socket_close(s);
    *s = other;
    s->fd = fd;
    return true;
}

int sr_socket_connect_error(const sr_socket *s)
{
    int cause = 0;
    if (getsockopt(s->fd, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause}) != 0)
        return errno;
    struct sockaddr_storage peer;
    if (cause == 0 && getpeername(s->fd, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}) != 0)
        return EINPROGRESS;
    return cause;
}

sr_failure sr_socket_failure(sr_socket *s, int cause)
{
    if (s->tls != NULL && (cause == 0 || cause == ECONNRESET || cause == EPIPE))
        sr_tls_note_close(s->tls);
    const sares_error *fault = s->tls != NULL ? sr_tls_fault(s->tls) : NULL;
    if (fault != NULL)
        return (sr_failure){fault->status, s->server, .tls = SARES_TLS_FAILED,
                            .detail = fault->message};
    return (sr_failure){cause == ENOMEM ? SARES_ENOMEM : SARES_ENETWORK, s->server,
                        .system_error = cause, .tls = sr_socket_tls(s)};
}

bool sr_socket_is_reusable(sr_socket *s)
{
    uint8_t *message;
    size_t len;
    return s->opener == getpid() &&
           (!s->tcp || (sr_stream_receive(s, &message, &len) == SR_IO_WAIT && s->input_len == 0));
}

bool sr_socket_unacked(const sr_socket *s)
{
#if defined(__linux__) && !defined(SARES_PORTABLE)
    int count = 0;
    return ioctl(s->fd, TIOCOUTQ, &count) == 0 && count > 0;
#else
    (void)s;
    return false;
#endif
}

sr_address sr_address_from_socket(const struct sockaddr *address)
{
    sr_address out = {.family = address->sa_family};
    if (out.family == AF_INET) {
        const struct sockaddr_in *in = (const void *)address;
        out.port = ntohs(in->sin_port);
        memcpy(out.bytes, &in->sin_addr, sizeof in->sin_addr);
    } else if (out.family == AF_INET6) {
        const struct sockaddr_in6 *in6 = (const void *)address;
        out.port = ntohs(in6->sin6_port);
        out.scope = in6->sin6_scope_id;
        memcpy(out.bytes, &in6->sin6_addr, sizeof in6->sin6_addr);
    }
    return out;
}

socklen_t sr_address_to_socket(const sr_address *address, struct sockaddr_storage *out)
{
    if (address->family == AF_INET) {
        struct sockaddr_in in = {.sin_family = AF_INET, .sin_port = htons(address->port)};
        memcpy(&in.sin_addr, address->bytes, sizeof in.sin_addr);
        memcpy(out, &in, sizeof in);
        return sizeof in;
    }
    struct sockaddr_in6 in6 = {.sin6_family = AF_INET6,
                               .sin6_port = htons(address->port),
                               .sin6_scope_id = address->scope};
    memcpy(&in6.sin6_addr, address->bytes, sizeof in6.sin6_addr);
    memcpy(out, &in6, sizeof in6);
    return sizeof in6;
}

uint8_t *sr_socket_reserve(sr_socket *s, size_t capacity)
{
    s->output.failed = false;
    uint8_t *room = sr_writer_room(&s->output, SR_PREFIX_LEN + capacity);
    return room != NULL ? room + SR_PREFIX_LEN : NULL;
}

void sr_socket_commit(sr_socket *s, size_t len)
{
    sr_write_u16(&s->output, (uint16_t)len);
    s->output.len += len;
}

sr_io sr_socket_flush(sr_socket *s)
{
    if (s->tcp)
        return sr_stream_flush(s);
    sr_reader queue = sr_reader_over(s->output.data, s->output.len);
    s->output.len = 0;
    while (sr_reader_left(&queue) > 0) {
        sr_span datagram = sr_read_span(&queue, sr_read_u16(&queue));
        if (send(s->fd, datagram.data, datagram.len, MSG_NOSIGNAL) < 0 && errno != ENOBUFS &&
            sr_io_from_errno() == SR_IO_FAILED)
            return SR_IO_FAILED;
    }
    return SR_IO_DONE;
}

sr_io sr_socket_receive(sr_socket *s, uint8_t **message, size_t *len)
{
    if (s->tcp)
        return sr_stream_receive(s, message, len);
    *message = s->input + SR_PREFIX_LEN;
    ssize_t got = recv(s->fd, *message, SR_MESSAGE_MAX, 0);
    *len = got > 0 ? (size_t)got : 0;
    return got < 0 ? sr_io_from_errno() : SR_IO_DONE;
}
