/* The seam on a channel that the caller owns. */
#include "cares/hooks.h"
#include "net/clock.h"

#define KNOWN_FLAGS (2U * SARES_ATTACH_NEW_CHANNEL - 1)

/* The two kinds of options mean the same, so one piece of code checks and applies both. */
static sares_client_options as_for_a_client(const sares_attach_options *options)
{
    static const unsigned flags[][2] = {{SARES_ATTACH_ALLOW_UNSIGNED, SARES_CLIENT_ALLOW_UNSIGNED},
                                        {SARES_ATTACH_TRACE, SARES_CLIENT_TRACE},
                                        {SARES_ATTACH_RETRY_BADTIME, SARES_CLIENT_RETRY_BADTIME},
                                        {SARES_ATTACH_NEGOTIATE, SARES_CLIENT_NEGOTIATE}};
    sares_client_options same = {.servers = options->servers,
                                 .tls = options->tls,
                                 .key_file = options->key_file,
                                 .key_name = options->key_name,
                                 .key = options->key,
                                 .keyring = options->keyring,
                                 .log = options->log,
                                 .log_arg = options->log_arg};
    for (size_t i = 0; i < SR_COUNT(flags); i++)
        same.flags |= options->flags & flags[i][0] ? flags[i][1] : 0;
    memcpy(same.reserved, options->reserved, sizeof options->reserved);
    return same;
}

/* Refuses a channel on which something could get past the seam. */
static sares_status check_settings(const sr_channel_settings *settings, unsigned flags, bool tls,
                                   sares_error *error)
{
    if (tls && settings->takes_truncated)
        return SR_FAIL(error, SARES_EUNSUPPORTED,
                       "for TLS, a channel with ARES_FLAG_IGNTC needs ARES_FLAG_USEVC too");
    if (settings->has_event_thread && !sr_cares_is_at_least(34))
        return SR_FAIL(error, SARES_EUNSUPPORTED,
                       "a channel with an event thread needs c-ares 1.34 or later");
    if (settings->has_cache && !sr_cares_is_at_least(30) && !(flags & SARES_ATTACH_NEW_CHANNEL))
        return SR_FAIL(error, SARES_EUNSUPPORTED,
                       "c-ares before 1.30 cannot empty its cache of unverified answers: attach "
                       "before the first query, with SARES_ATTACH_NEW_CHANNEL, or use no cache");
    return SARES_OK;
}

static sares_status set_servers(sr_seam *seam, sr_channel *channel, sares_error *error)
{
    if (seam->servers.count == 0)
        return SR_FAIL(error, SARES_EINVAL, "an attached channel needs its servers as addresses");
    return sr_fail_if(sr_channel_set_servers(channel, &seam->servers), error);
}

/* Without TLS or a list of ours, the servers stay the program's business. */
static sares_status prepare(sr_seam *seam, sr_channel *channel, const sares_attach_options *options,
                            sares_error *error)
{
    sr_server_rules *rules = &seam->policy.rules;
    sares_status status = SARES_OK;
    if (options->servers != NULL &&
        (status = sr_servers_parse(rules, options->servers, &seam->servers, error)) == SARES_OK)
        status = set_servers(seam, channel, error);
    if (status != SARES_OK || (sr_cares_is_at_least(34) && !rules->tls_only))
        return status;
    sr_channel_settings settings;
    status = sr_channel_get_settings(channel, &seam->servers, &settings, error);
    if (status == SARES_OK)
        status = check_settings(&settings, options->flags, rules->tls_only, error);
    if (status == SARES_OK && options->servers == NULL && rules->tls_only &&
        (status = sr_servers_adopt(rules, &settings.servers, &seam->servers, error)) == SARES_OK)
        status = set_servers(seam, channel, error);
    return status;
}

static sares_status attach(sr_channel *channel, const sares_attach_options *options, sr_seam **seam,
                           sares_error *error)
{
    if (channel == NULL || options == NULL || (options->flags & ~KNOWN_FLAGS))
        return SR_FAIL(error, SARES_EINVAL, "a channel, options and known flags are required");
    if (sr_channel_due_ms(channel) != SR_NEVER)
        return SR_FAIL(error, SARES_EBUSY, "the channel has unsigned queries in flight");
    sares_client_options same = as_for_a_client(options);
    sares_status status = sr_seam_new(&same, seam, error);
    if (status != SARES_OK)
        return status;
    (*seam)->is_programs = true;
    status = sr_fail_if(sares_keyring_new(NULL, &(*seam)->policy.negotiated), error);
    if (status == SARES_OK)
        status = prepare(*seam, channel, options, error);
    /* Answers cached so far were never verified, and open sockets are not the seam's. */
    if (status == SARES_OK)
        status = sr_fail_if(sr_channel_start_afresh(channel), error);
    return status == SARES_OK ? sr_hooks_install(*seam, channel, error) : status;
}

sares_status sares_attach(struct ares_channeldata *channel, const sares_attach_options *options,
                          sares_attachment **attachment, sares_error *error)
{
    *attachment = NULL;
    sares_status status = attach(channel, options, attachment, error);
    if (status == SARES_OK)
        return status;
    sares_attachment_free(*attachment);
    *attachment = NULL;
    if (status != SARES_EBUSY && channel != NULL)
        sr_channel_set_servers(channel, &(sr_servers){0});
    return status;
}

sares_status sares_attachment_take_error(sares_attachment *attachment, sares_error *error)
{
    sr_seam_lock(attachment);
    sares_status status = attachment->latest.status;
    if (status != SARES_OK)
        sr_failure_describe(&attachment->latest, error);
    sr_failure_clear(&attachment->latest);
    sr_seam_unlock(attachment);
    return status;
}
