#include "client/guest.h"

#include <stdlib.h>

/* How long a reply is accepted. The channel's own settings say how long one is waited for. */
#define REPLY_WAIT_MS 120000

typedef struct {
    sares_client client;
    pthread_mutex_t lock; /* recursive, since c-ares may call back from inside a call */
    unsigned depth;
} guest;

static void destroy(guest *g)
{
    sr_client_clear(&g->client);
    pthread_mutex_destroy(&g->lock);
    free(g);
}

static void enter(guest *g)
{
    pthread_mutex_lock(&g->lock);
    g->depth++;
}

void sr_guest_leave(sares_client *client)
{
    guest *g = SR_CONTAINER(client, guest, client);
    while (g->depth == 1 && !sr_list_empty(&client->ended)) {
        sr_exchanges_deliver(client);
        sr_exchanges_start(client, &client->lanes[SR_LANE_QUERIES]);
    }
    bool finished = --g->depth == 0 && client->exchange_count == 0;
    pthread_mutex_unlock(&g->lock);
    if (finished)
        destroy(g);
}

static void on_asked(sr_asking *asking, sares_status result)
{
    sares_client *client = SR_CONTAINER(asking, sr_exchange, asking)->request->client;
    enter(SR_CONTAINER(client, guest, client));
    client->closing |= result == SARES_ECANCELLED;
    sr_resolver_conclude(asking, result);
    sr_guest_leave(client);
}

static guest *new_guest(void)
{
    guest *g = calloc(1, sizeof *g);
    pthread_mutexattr_t attributes;
    if (g == NULL || pthread_mutexattr_init(&attributes) != 0) {
        free(g);
        return NULL;
    }
    if (pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE) != 0 ||
        pthread_mutex_init(&g->lock, &attributes) != 0) {
        free(g);
        g = NULL;
    }
    pthread_mutexattr_destroy(&attributes);
    return g;
}

static sares_status set_up(sares_client *client, sr_seam *seam, sr_channel *channel,
                           sares_error *error)
{
    sr_channel_settings settings;
    sares_status status = sr_channel_get_settings(channel, &seam->servers, &settings, error);
    if (status != SARES_OK)
        return status;
    const sares_client_options options = {
        .resolv_conf = settings.resolv_conf[0] != '\0' ? settings.resolv_conf : NULL,
        .search = settings.has_domains ? settings.domains : NULL,
        .timeout_ms = REPLY_WAIT_MS};
    status = sr_client_init(client, seam, &options, error);
    if (status != SARES_OK)
        return status;
    if (settings.ndots >= 0)
        client->system.ndots = (uint32_t)settings.ndots;
    client->servers = settings.servers;
    client->channel = channel;
    client->on_asked = on_asked;
    return SARES_OK;
}

sares_status sr_guest_enter(sr_seam *seam, sr_channel *channel, sares_client **client,
                            sares_error *error)
{
    if (seam == NULL || channel == NULL)
        return SR_FAIL(error, SARES_EINVAL, "an attachment and its channel are required");
    guest *g = new_guest();
    if (g == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    sares_status status = set_up(&g->client, seam, channel, error);
    if (status != SARES_OK) {
        destroy(g);
        return status;
    }
    enter(g);
    *client = &g->client;
    return SARES_OK;
}
