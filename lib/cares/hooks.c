/* c-ares has two kinds of socket functions. 1.34 loses the older kind in a copy of a channel and
 * ignores it with an event thread, so the newer is used wherever the running c-ares has it. */
#include "cares/hooks.h"

#include "cares/sockets.h"

#include <ares.h>
#include <errno.h>
#include <net/if.h>

/* The interface of c-ares 1.34, which an older header lacks. */
enum {
    FLAG_NONBLOCKING = 1
};

typedef enum {
    OPTION_SEND_BUFFER,
    OPTION_RECEIVE_BUFFER,
    OPTION_DEVICE
} socket_option;

typedef struct {
    unsigned version, flags;
    int (*open)(int family, int type, int protocol, void *arg);
    int (*close)(int fd, void *arg);
    int (*set_option)(int fd, socket_option option, const void *value, socklen_t size, void *arg);
    int (*connect)(int fd, const struct sockaddr *to, socklen_t len, unsigned flags, void *arg);
    ssize_t (*receive)(int fd, void *buffer, size_t capacity, int flags, struct sockaddr *from,
                       socklen_t *from_len, void *arg);
    ssize_t (*send)(int fd, const void *data, size_t len, int flags, const struct sockaddr *to,
                    socklen_t to_len, void *arg);
    int (*local_name)(int fd, struct sockaddr *address, socklen_t *len, void *arg);
    int (*bind)(int fd, unsigned flags, const struct sockaddr *address, socklen_t len, void *arg);
    unsigned (*interface_index)(const char *name, void *arg);
    const char *(*interface_name)(unsigned index, char *name, size_t size, void *arg);
} newer_hooks;

static int set_newer_hooks(sr_channel *channel, const newer_hooks *hooks, void *arg)
    __attribute__((weakref("ares_set_socket_functions_ex")));

static int on_connect(int fd, const struct sockaddr *address, socklen_t len, unsigned flags,
                      void *arg)
{
    (void)flags;
    return sr_sockets_connect(fd, address, len, arg);
}

static ssize_t on_send(int fd, const void *data, size_t len, int flags, const struct sockaddr *to,
                       socklen_t to_len, void *arg)
{
    (void)flags, (void)to, (void)to_len;
    return sr_sockets_send(fd, &(struct iovec){.iov_base = (void *)data, .iov_len = len}, 1, arg);
}

/* TCP Fast Open is declined: it would send before sr_sockets_connect has admitted the server. */
static int on_option(int fd, socket_option option, const void *value, socklen_t size, void *arg)
{
    (void)arg;
    if (option == OPTION_SEND_BUFFER)
        return setsockopt(fd, SOL_SOCKET, SO_SNDBUF, value, size);
    if (option == OPTION_RECEIVE_BUFFER)
        return setsockopt(fd, SOL_SOCKET, SO_RCVBUF, value, size);
#if defined(SO_BINDTODEVICE) && !defined(SARES_PORTABLE)
    if (option == OPTION_DEVICE)
        return setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, value, size);
#endif
    errno = ENOSYS;
    return -1;
}

static int on_local_name(int fd, struct sockaddr *address, socklen_t *len, void *arg)
{
    (void)arg;
    return getsockname(fd, address, len);
}

static int on_bind(int fd, unsigned flags, const struct sockaddr *address, socklen_t len, void *arg)
{
    (void)flags, (void)arg;
    return bind(fd, address, len);
}

static unsigned on_interface_index(const char *name, void *arg)
{
    (void)arg;
    return if_nametoindex(name);
}

static const char *on_interface_name(unsigned index, char *name, size_t size, void *arg)
{
    (void)arg;
    return size >= IF_NAMESIZE ? if_indextoname(index, name) : NULL;
}

sares_status sr_hooks_install(sr_seam *seam, sr_channel *channel, sares_error *error)
{
    static const struct ares_socket_functions older = {
        sr_sockets_open, sr_sockets_close, sr_sockets_connect, sr_sockets_receive, sr_sockets_send};
    static const newer_hooks newer = {.version = 1,
                                      .flags = FLAG_NONBLOCKING,
                                      .open = sr_sockets_open,
                                      .close = sr_sockets_close,
                                      .set_option = on_option,
                                      .connect = on_connect,
                                      .receive = sr_sockets_receive,
                                      .send = on_send,
                                      .local_name = on_local_name,
                                      .bind = on_bind,
                                      .interface_index = on_interface_index,
                                      .interface_name = on_interface_name};
    if (!sr_cares_is_at_least(34))
        ares_set_socket_functions(channel, &older, seam);
    else if (set_newer_hooks == NULL || set_newer_hooks(channel, &newer, seam) != ARES_SUCCESS)
        return SR_FAIL(error, SARES_EUNSUPPORTED, "c-ares refused the socket functions");
    return SARES_OK;
}

sares_status sr_hooks_open_channel(sr_seam *seam, const sr_channel_options *options,
                                   const sr_servers *servers, sr_channel **channel)
{
    seam->servers = *servers;
    sares_status status = sr_channel_open(options, channel);
    if (status == SARES_OK)
        status = sr_channel_set_servers(*channel, servers);
    if (status == SARES_OK)
        status = sr_hooks_install(seam, *channel, NULL);
    if (status != SARES_OK) {
        sr_channel_close(*channel);
        *channel = NULL;
    }
    return status;
}
