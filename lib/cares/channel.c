#include "cares/channel.h"

#include "base/error.h"
#include "net/clock.h"
#include "wire/writer.h"

#include <ares.h>
#include <stdio.h>

/* These came after the oldest header that sares builds with. */
#define OPT_QUERY_CACHE (1 << 21)
#define OPT_EVENT_THREAD (1 << 22)
static char *get_servers_csv(sr_channel *channel) __attribute__((weakref("ares_get_servers_csv")));

/* From 1.32 on, quick answers cut c-ares's first wait to 250 ms. It doubles with each try, and the
 * default of three would never reach the delay of a server that has turned slow. */
#define TRIES 5

bool sr_cares_is_at_least(int minor)
{
    int version;
    ares_version(&version);
    return version >= (1 << 16 | minor << 8);
}

static sares_status status_of(int result)
{
    return result == ARES_SUCCESS ? SARES_OK : result == ARES_ENOMEM ? SARES_ENOMEM : SARES_EINVAL;
}

sares_status sr_channel_open(const sr_channel_options *options, sr_channel **channel)
{
    struct ares_options settings = {.flags = options->tcp ? ARES_FLAG_USEVC : 0,
                                    .timeout = options->try_ms,
                                    .tries = TRIES,
                                    .lookups = "f",
                                    .sock_state_cb = options->watch,
                                    .sock_state_cb_data = options->arg,
                                    .resolvconf_path = (char *)options->resolv_conf};
    int mask =
        ARES_OPT_FLAGS | ARES_OPT_SOCK_STATE_CB | (sr_cares_is_at_least(32) ? ARES_OPT_TRIES : 0) |
        (options->try_ms > 0 ? ARES_OPT_TIMEOUTMS : 0) |
        (options->in_order ? ARES_OPT_NOROTATE : 0) | (options->hosts_only ? ARES_OPT_LOOKUPS : 0) |
        (options->resolv_conf != NULL ? ARES_OPT_RESOLVCONF : 0);
    *channel = NULL;
    return status_of(ares_init_options(channel, &settings, mask));
}

void sr_channel_close(sr_channel *channel)
{
    if (channel != NULL)
        ares_destroy(channel);
}

sr_address sr_channel_alias(const sr_address *server)
{
    sr_address alias = {.family = server->family, .port = server->port};
    memcpy(alias.bytes, server->bytes, sizeof alias.bytes);
    if (server->scope != 0)
        sr_put_u32(alias.bytes + 4, server->scope);
    return alias;
}

sares_status sr_channel_set_servers(sr_channel *channel, const sr_servers *servers)
{
    struct ares_addr_port_node nodes[SR_SERVERS_MAX];
    for (size_t i = 0; i < servers->count; i++) {
        sr_address alias = sr_channel_alias(&servers->list[i]);
        nodes[i] =
            (struct ares_addr_port_node){.next = i + 1 < servers->count ? nodes + i + 1 : NULL,
                                         .family = alias.family,
                                         .udp_port = alias.port,
                                         .tcp_port = alias.port};
        memcpy(&nodes[i].addr, alias.bytes, sizeof alias.bytes);
    }
    return status_of(ares_set_servers_ports(channel, servers->count > 0 ? nodes : NULL));
}

/* Only the text tells an interface, which follows the port there: "[fe80::1]:53%eth0". */
static bool read_servers_csv(const char *text, sr_servers *servers)
{
    for (size_t len; (len = strcspn(text += strspn(text, ","), ",")) > 0; text += len) {
        int host_len = (int)strcspn(text, "],");
        int port_end = (int)strcspn(text, "%,");
        char word[2 * SARES_ADDRESS_TEXT_MAX];
        if (text[0] == '[' && port_end > host_len)
            snprintf(word, sizeof word, "%.*s%.*s%.*s", host_len, text, (int)len - port_end,
                     text + port_end, port_end - host_len, text + host_len);
        else
            snprintf(word, sizeof word, "%.*s", (int)len, text);
        sr_address server;
        if (sr_address_parse(word, strlen(word), SR_DNS_PORT, &server, NULL) != SARES_OK)
            return false;
        sr_servers_add(servers, &server, 0);
    }
    return true;
}

static int get_servers(sr_channel *channel, uint16_t default_port, sr_servers *servers)
{
    char *text = get_servers_csv != NULL ? get_servers_csv(channel) : NULL;
    bool done = text != NULL && read_servers_csv(text, servers);
    ares_free_string(text);
    if (done)
        return ARES_SUCCESS;
    servers->count = 0;
    struct ares_addr_port_node *nodes = NULL;
    int result = ares_get_servers_ports(channel, &nodes);
    for (const struct ares_addr_port_node *node = nodes; node != NULL; node = node->next) {
        sr_address server = {.family = node->family,
                             .port = node->udp_port != 0 ? (uint16_t)node->udp_port : default_port};
        memcpy(server.bytes, &node->addr, node->family == AF_INET ? 4 : sizeof server.bytes);
        sr_servers_add(servers, &server, 0);
    }
    ares_free_data(nodes);
    return result;
}

/* c-ares does both when its list of servers changes. */
sares_status sr_channel_start_afresh(sr_channel *channel)
{
    char *text = NULL;
    struct ares_addr_port_node *nodes = NULL;
    bool done =
        (get_servers_csv != NULL ? (text = get_servers_csv(channel)) != NULL
                                 : ares_get_servers_ports(channel, &nodes) == ARES_SUCCESS) &&
        ares_set_servers_ports(channel, NULL) == ARES_SUCCESS &&
        (text != NULL ? ares_set_servers_ports_csv(channel, text)
                      : ares_set_servers_ports(channel, nodes)) == ARES_SUCCESS;
    ares_free_string(text);
    ares_free_data(nodes);
    return done ? SARES_OK : SARES_ENOMEM;
}

static void copy_settings(const struct ares_options *options, int mask,
                          sr_channel_settings *settings)
{
    int flags = mask & ARES_OPT_FLAGS ? options->flags : 0;
    bool searches = !(flags & ARES_FLAG_NOSEARCH);
    *settings = (sr_channel_settings){.has_event_thread = mask & OPT_EVENT_THREAD,
                                      .has_cache = mask & OPT_QUERY_CACHE,
                                      .has_domains = !searches || (mask & ARES_OPT_DOMAINS),
                                      .takes_truncated =
                                          (flags & ARES_FLAG_IGNTC) && !(flags & ARES_FLAG_USEVC),
                                      .ndots = mask & ARES_OPT_NDOTS ? options->ndots : -1};
    if ((mask & ARES_OPT_RESOLVCONF) && options->resolvconf_path != NULL)
        snprintf(settings->resolv_conf, sizeof settings->resolv_conf, "%s",
                 options->resolvconf_path);
    sr_writer domains = sr_writer_over(settings->domains, sizeof settings->domains - 1);
    for (int i = 0; searches && (mask & ARES_OPT_DOMAINS) && i < options->ndomains; i++) {
        sr_write_text(&domains, options->domains[i]);
        sr_write_u8(&domains, ' ');
    }
}

sares_status sr_channel_get_settings(sr_channel *channel, const sr_servers *given,
                                     sr_channel_settings *settings, sares_error *error)
{
    union {
        char room_for_later_versions[1024];
        struct ares_options options;
    } saved = {{0}};
    int mask = 0;
    int result = ares_save_options(channel, &saved.options, &mask);
    if (result == ARES_SUCCESS)
        copy_settings(&saved.options, mask, settings);
    settings->servers = *given;
    if (result == ARES_SUCCESS && given->count == 0)
        result =
            get_servers(channel, mask & ARES_OPT_UDP_PORT ? saved.options.udp_port : SR_DNS_PORT,
                        &settings->servers);
    ares_destroy_options(&saved.options);
    if (result == ARES_SUCCESS && settings->servers.count == 0)
        result = ARES_ENODATA;
    if (result == ARES_SUCCESS)
        return SARES_OK;
    sr_error_set(error, status_of(result), "cannot read the channel's options: %s",
                 result == ARES_ENODATA ? "it has no server" : ares_strerror(result));
    return result == ARES_ENOMEM ? SARES_ENOMEM : SARES_EINVAL;
}

void sr_channel_process(sr_channel *channel, int fd, bool readable, bool writable)
{
    ares_process_fd(channel, readable ? fd : ARES_SOCKET_BAD, writable ? fd : ARES_SOCKET_BAD);
}

int64_t sr_channel_due_ms(sr_channel *channel)
{
    struct timeval wait;
    if (channel == NULL || ares_timeout(channel, NULL, &wait) == NULL)
        return SR_NEVER;
    /* c-ares 1.18 rounds down, which would make the caller spin. */
    return sr_monotonic_ms() + (int64_t)wait.tv_sec * 1000 + wait.tv_usec / 1000 + 1;
}

void sr_channel_cancel(sr_channel *channel)
{
    ares_cancel(channel);
}
