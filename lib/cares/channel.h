/* A c-ares channel, for code that does not include ares.h. A distribution can upgrade c-ares under
 * a built program, so everything here goes by the version that is running. */
#ifndef SR_CHANNEL_H
#define SR_CHANNEL_H

#include "net/servers.h"

#include <sares/client.h>

typedef struct ares_channeldata sr_channel;

/* Whether c-ares is 1.`minor` or later. */
bool sr_cares_is_at_least(int minor);

typedef void sr_watch_fn(void *arg, int fd, int readable, int writable);

typedef struct {
    const char *resolv_conf; /* NULL: the system's */
    int try_ms;              /* the wait for one transmission; 0: c-ares's own */
    bool tcp;
    bool in_order;   /* whatever resolv.conf says of rotation */
    bool hosts_only; /* names are looked up in the hosts file alone */
    sr_watch_fn *watch;
    void *arg;
} sr_channel_options;

sares_status sr_channel_open(const sr_channel_options *options, sr_channel **channel);
void sr_channel_close(sr_channel *channel); /* takes NULL */

/* The address that c-ares is given for a server. Not every version can hold an interface, so that
 * is folded into octets that a link-local address does not use. */
sr_address sr_channel_alias(const sr_address *server);

sares_status sr_channel_set_servers(sr_channel *channel, const sr_servers *servers);

/* Closes the sockets of an idle channel and, from c-ares 1.30 on, empties its cache. */
sares_status sr_channel_start_afresh(sr_channel *channel);

/* What a program has set. The texts are empty where it has left the choice to the system. */
typedef struct {
    bool has_event_thread, has_cache, has_domains;
    bool takes_truncated; /* from UDP, without going on to TCP */
    sr_servers servers;
    int ndots; /* -1 if not set */
    char domains[2048];
    char resolv_conf[1024];
} sr_channel_settings;

/* `given` are the servers that sr_channel_set_servers gave it, if any: it knows only aliases. */
sares_status sr_channel_get_settings(sr_channel *channel, const sr_servers *given,
                                     sr_channel_settings *settings, sares_error *error);

/* For the event loop. An `fd` of -1 handles only the timers. They are next due at SR_NEVER if the
 * channel is idle. */
void sr_channel_process(sr_channel *channel, int fd, bool readable, bool writable);
int64_t sr_channel_due_ms(sr_channel *channel);
void sr_channel_cancel(sr_channel *channel);

#endif
