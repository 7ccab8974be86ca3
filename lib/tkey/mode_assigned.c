/* Server- and resolver-assigned keying (RFC 2930 4.4 and 4.5), encrypted with RSA (6). */
#include "crypto/privkey.h"
#include "tkey/modes.h"

#define GENERATED_BITS 2048
#define RSASHA256 8
#define SECRET_MIN 16

static sares_status check_rsa(const sares_key *key, const char *whose, sares_error *error)
{
    if (key == NULL || key->pair == NULL || !key->pair->is_rsa)
        return SR_FAIL(error, SARES_EINVAL, "this mode needs the %s RSA key", whose);
    return SARES_OK;
}

static void send_key_record(sr_agreement *agreement, const sares_key *key)
{
    sr_write(&agreement->key_record, key->pair->rdata, key->pair->rdata_len);
    agreement->key_owner = key->name;
}

static sares_status check_server_assigned(sr_tkey_settings *settings, sares_error *error)
{
    const sares_key *key = settings->options.resolver_key;
    sares_status status = key != NULL ? check_rsa(key, "resolver's", error) : SARES_OK;
    if (status == SARES_OK && key != NULL && key->pair->private_key == NULL)
        return SR_FAIL(error, SARES_EINVAL, "the resolver's key lacks its private half");
    return status;
}

static sares_status begin_server_assigned(sr_agreement *agreement, sares_error *error)
{
    const sares_key *given = agreement->settings->options.resolver_key;
    sares_status status = sr_agreement_nonce(agreement);
    if (given != NULL) {
        send_key_record(agreement, given);
    } else if (status == SARES_OK &&
               (status = sr_rsa_generate(GENERATED_BITS, &agreement->own_key)) == SARES_OK) {
        sr_pubkey_kind kind;
        sr_agreement_start_key_record(agreement, RSASHA256);
        if (sr_pubkey_write_dns(agreement->own_key, &kind, &agreement->key_record) != SARES_OK)
            status = SARES_ENOMEM;
    }
    return sr_fail_if(status, error);
}

static sares_status finish_server_assigned(sr_agreement *agreement, const sares_reply *reply,
                                           const sr_tkey *tkey, sares_key **key, sares_error *error)
{
    (void)reply;
    const sares_key *given = agreement->settings->options.resolver_key;
    sr_writer secret = sr_writer_over(agreement->secret, sizeof agreement->secret);
    if (sr_rsa_decrypt(given ? given->pair->private_key : agreement->own_key, tkey->key_data,
                       &secret) != SARES_OK)
        return SR_FAIL(error, SARES_EMALFORMED,
                       "the server's keying material does not decrypt to at most %d octets",
                       SARES_SECRET_MAX);
    if (secret.len < SECRET_MIN)
        return SR_FAIL(error, SARES_EMALFORMED, "the server assigned a secret of under %d octets",
                       SECRET_MIN);
    return sr_agreement_key(agreement, tkey, secret.len, key, error);
}

static sares_status check_resolver_assigned(sr_tkey_settings *settings, sares_error *error)
{
    if (settings->options.secret_len < SECRET_MIN ||
        settings->options.secret_len > SARES_SECRET_MAX)
        return SR_FAIL(error, SARES_EINVAL, "the secret must have %d to %d octets", SECRET_MIN,
                       SARES_SECRET_MAX);
    return check_rsa(settings->options.server_key, "server's", error);
}

static sares_status begin_resolver_assigned(sr_agreement *agreement, sares_error *error)
{
    const sares_tkey_options *options = &agreement->settings->options;
    send_key_record(agreement, options->server_key);
    sares_status status = sr_random(agreement->secret, options->secret_len);
    if (status == SARES_OK)
        status =
            sr_rsa_encrypt(options->server_key->pair->public_key,
                           (sr_span){agreement->secret, options->secret_len}, &agreement->key_data);
    return sr_fail_if(status, error);
}

static sares_status finish_resolver_assigned(sr_agreement *agreement, const sares_reply *reply,
                                             const sr_tkey *tkey, sares_key **key,
                                             sares_error *error)
{
    (void)reply;
    return sr_agreement_key(agreement, tkey, agreement->settings->options.secret_len, key, error);
}

const sr_tkey_mode sr_mode_server_assigned = {check_server_assigned, begin_server_assigned,
                                              finish_server_assigned};
const sr_tkey_mode sr_mode_resolver_assigned = {check_resolver_assigned, begin_resolver_assigned,
                                                finish_resolver_assigned};
