/* Negotiated keys for a program's own channel. c-ares cannot carry TKEY, so a client is made for
 * it. */
#include "auth/key.h"
#include "client/client.h"

#include <sares/tkey.h>

/* Under the seam's lock, as its own messages are. */
static void pass_on_log(void *arg, sares_log_level level, const char *message)
{
    sr_seam *seam = arg;
    sr_seam_lock(seam);
    seam->policy.log.callback(seam->policy.log.arg, level, message);
    sr_seam_unlock(seam);
}

static sares_status negotiate_with(sr_seam *seam, const sr_address *server,
                                   const sares_tkey_options *options, int64_t *expiry,
                                   sares_error *error)
{
    char text[SARES_ADDRESS_TEXT_MAX];
    const sares_client_options settings = {
        .servers = sr_address_format(server, text),
        .keyring = seam->policy.keyring,
        .log = seam->policy.log.callback != NULL ? pass_on_log : NULL,
        .log_arg = seam,
        .flags = (seam->policy.retry_badtime ? SARES_CLIENT_RETRY_BADTIME : 0U) |
                 (seam->policy.log.trace ? SARES_CLIENT_TRACE : 0U)};
    sares_client *client;
    sares_key *key = NULL;
    sares_status status = sares_client_new(&settings, &client, error);
    if (status == SARES_OK) {
        client->servers.list[0].peer = server->peer;
        status = sares_tkey_negotiate(client, options, &key, error);
    }
    if (status == SARES_OK)
        status = sares_keyring_set(seam->policy.negotiated, text, key, error);
    if (status == SARES_OK && (*expiry == 0 || key->expiry < *expiry))
        *expiry = key->expiry;
    sares_key_free(key);
    sares_client_free(client);
    return status;
}

sares_status sares_attachment_negotiate(sares_attachment *attachment,
                                        struct ares_channeldata *channel,
                                        const sares_tkey_options *options, int64_t *expiry,
                                        sares_error *error)
{
    if (attachment == NULL || channel == NULL || options == NULL || options->name != NULL)
        return SR_FAIL(error, SARES_EINVAL,
                       "an attachment, its channel and options without a name are required");
    sr_channel_settings settings;
    sares_status status = sr_channel_get_settings(channel, &attachment->servers, &settings, error);
    if (status != SARES_OK)
        return status;
    int64_t earliest = 0;
    for (size_t i = 0; i < settings.servers.count; i++) {
        sares_error cause;
        if (negotiate_with(attachment, &settings.servers.list[i], options, &earliest, &cause) ==
            SARES_OK)
            continue;
        status = cause.status;
        if (error != NULL)
            *error = cause;
        sr_seam_lock(attachment);
        sr_log_warning(&attachment->policy.log, "%s", cause.message);
        sr_seam_unlock(attachment);
    }
    if (expiry != NULL)
        *expiry = earliest;
    return earliest != 0 ? SARES_OK : status;
}
