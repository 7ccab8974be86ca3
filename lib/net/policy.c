#include "net/policy.h"

#include "auth/keyring.h"
#include "base/ascii.h"
#include "crypto/mac.h"

#define KNOWN_FLAGS (2U * SARES_CLIENT_NEGOTIATE - 1)

static int count_key_sources(const sares_client_options *options)
{
    return (options->key_file != NULL) + (options->key != NULL) + (options->keyring != NULL);
}

static bool asks_for_tls(const sares_client_options *options)
{
    return options->tls != NULL ||
           (options->servers != NULL && sr_servers_ask_for_tls(options->servers));
}

static bool rests_on_tls(const sares_client_options *options)
{
    return asks_for_tls(options) && count_key_sources(options) == 0 &&
           !(options->flags & SARES_CLIENT_NEGOTIATE) &&
           !(options->tls != NULL && (options->tls->flags & SARES_TLS_NO_CHECK));
}

static sares_status check_options(const sares_client_options *options, sares_error *error)
{
    if (options == NULL)
        return SR_FAIL(error, SARES_EINVAL, "options are required");
    if ((options->flags & ~KNOWN_FLAGS) ||
        !sr_all_zero(options->reserved, SR_COUNT(options->reserved)) ||
        (options->tls != NULL &&
         !sr_all_zero(options->tls->reserved, SR_COUNT(options->tls->reserved))))
        return SR_FAIL(error, SARES_EINVAL, SR_UNKNOWN_OPTIONS);
    if ((options->flags & SARES_CLIENT_IPV4_ONLY) && (options->flags & SARES_CLIENT_IPV6_ONLY))
        return SR_FAIL(error, SARES_EINVAL, "IPv4 only and IPv6 only exclude each other");
    int sources = count_key_sources(options);
    if (sources > 1)
        return SR_FAIL(error, SARES_EINVAL, "give only one of key_file, key and keyring");
    if (options->key_name != NULL && options->key_file == NULL)
        return SR_FAIL(error, SARES_EINVAL, "key_name picks from key_file, which is missing");
    if (sources == 0 && !rests_on_tls(options) &&
        !(options->flags & (SARES_CLIENT_ALLOW_UNSIGNED | SARES_CLIENT_NEGOTIATE)))
        return SR_FAIL(
            error, SARES_ENOKEY,
            "no key was given: set key_file, key or keyring, or the ALLOW_UNSIGNED flag");
    return SARES_OK;
}

static sares_status parse_sources(const char *text, sr_address sources[2], sares_error *error)
{
    size_t len = sr_next_word(&text);
    do {
        sr_address source;
        if (sr_address_parse(text, len, 0, &source, error) != SARES_OK)
            return SARES_EINVAL;
        if (sources[source.family != AF_INET].family != 0)
            return SR_FAIL(error, SARES_EINVAL, "give at most one source address of each family");
        sources[source.family != AF_INET] = source;
        text += len;
    } while ((len = sr_next_word(&text)) > 0);
    return SARES_OK;
}

sares_status sr_policy_init(sr_policy *policy, const sares_client_options *options,
                            sares_error *error)
{
    sares_status status = check_options(options, error);
    if (status != SARES_OK)
        return status;
    policy->retry_badtime = options->flags & SARES_CLIENT_RETRY_BADTIME;
    policy->allow_unsigned = options->flags & SARES_CLIENT_ALLOW_UNSIGNED;
    policy->log =
        (sr_log){options->log, options->log_arg, .trace = options->flags & SARES_CLIENT_TRACE};
    policy->rules =
        (sr_server_rules){options->port, options->flags, .tls_only = asks_for_tls(options)};
    policy->tls_suffices = rests_on_tls(options);
    if (options->tls != NULL) {
        policy->rules.tls_by_default = true;
        policy->clear_resolvers = options->tls->flags & SARES_TLS_CLEAR_RESOLVERS;
        status = sr_tls_context_new(options->tls, &policy->rules.tls, error);
    }
    if (status == SARES_OK && options->source != NULL)
        status = parse_sources(options->source, policy->sources, error);
    if (status != SARES_OK)
        return status;
    if (options->keyring != NULL) {
        policy->keyring = sr_keyring_ref(options->keyring);
        return SARES_OK;
    }
    sares_key *key = sares_key_ref(options->key);
    if (options->key_file != NULL)
        status = sares_key_load(options->key_file, options->key_name, &key, error);
    if (status == SARES_OK)
        status = sr_fail_if(sares_keyring_new(NULL, &policy->keyring), error);
    if (status == SARES_OK && key != NULL)
        status = sares_keyring_set(policy->keyring, NULL, key, error);
    sares_key_free(key);
    return status;
}

void sr_policy_clear(sr_policy *policy)
{
    sr_pool_clear(&policy->pool);
    sares_keyring_free(policy->keyring);
    sares_keyring_free(policy->negotiated);
    sr_tls_context_free(policy->rules.tls);
}

sares_status sr_policy_key(const sr_policy *policy, const sr_address *server, sr_span message,
                           sr_signing signing, sares_key *own, sares_key **key)
{
    if (signing == SR_SIGN_WITH_OWN) {
        *key = sares_key_ref(own);
        return SARES_OK;
    }
    sr_span question =
        sr_keyring_has_zones(policy->keyring) ? sr_message_question(message) : (sr_span){0};
    *key = policy->negotiated != NULL ? sr_keyring_find(policy->negotiated, server, NULL) : NULL;
    if (*key == NULL)
        *key = sr_keyring_find(policy->keyring, server, question.len > 0 ? question.data : NULL);
    bool excused = policy->allow_unsigned || (policy->tls_suffices && server->peer != NULL);
    bool required = signing == SR_SIGN_ALWAYS || (signing == SR_SIGN_BY_POLICY && !excused);
    return *key == NULL && required ? SARES_ENOKEY : SARES_OK;
}

bool sr_policy_admits(const sr_policy *policy, const sr_address *server, sr_span message)
{
    sares_key *key;
    sares_status status = sr_policy_key(policy, server, message, SR_SIGN_BY_POLICY, NULL, &key);
    sares_key_free(key);
    return status == SARES_OK;
}

static bool is_plain_query(sr_span message)
{
    sr_span question = sr_message_question(message);
    if (question.len == 0 || (sr_message_flags(message.data) & SR_FLAG_OPCODE) != 0)
        return false;
    uint16_t type = sr_get_u16(question.data + question.len - 4);
    return type != SARES_TYPE_TKEY && type != SARES_TYPE_IXFR && type != SARES_TYPE_AXFR;
}

bool sr_policy_allows_clear(const sr_policy *policy, const sr_address *server, sr_span message)
{
    return server->peer == NULL &&
           (!policy->rules.tls_only || (server->in_clear && is_plain_query(message)));
}

sares_status sr_policy_draw_id(sr_policy *policy, uint16_t *id)
{
    if (policy->random_ids_left == 0) {
        if (sr_random_public(policy->random_ids, sizeof policy->random_ids) != SARES_OK)
            return SARES_ECRYPTO;
        policy->random_ids_left = SR_COUNT(policy->random_ids);
    }
    *id = policy->random_ids[--policy->random_ids_left];
    return SARES_OK;
}
