#include "tkey/modes.h"

/* RFC 2535 3.1.2: the key belongs to a host. */
#define KEY_FLAGS_HOST 0x0200

const sr_tkey_mode *sr_tkey_mode_of(sares_tkey_mode mode)
{
    switch (mode) {
    case SARES_TKEY_SERVER_ASSIGNED:
        return &sr_mode_server_assigned;
    case SARES_TKEY_DIFFIE_HELLMAN:
        return &sr_mode_dh;
    case SARES_TKEY_GSS:
        return &sr_mode_gss;
    case SARES_TKEY_RESOLVER_ASSIGNED:
        return &sr_mode_resolver_assigned;
    default:
        return NULL;
    }
}

void sr_agreement_clear(sr_agreement *agreement)
{
    sr_writer_clear(&agreement->key_data);
    sr_writer_clear(&agreement->key_record);
    sr_pubkey_free(agreement->own_key);
    sr_gss_free(agreement->gss);
    sares_wipe(agreement->secret, sizeof agreement->secret);
}

sares_status sr_agreement_nonce(sr_agreement *agreement)
{
    uint8_t nonce[SR_NONCE_LEN];
    sares_status status = sr_random(nonce, sizeof nonce);
    sr_write(&agreement->key_data, nonce, sizeof nonce);
    return status;
}

void sr_agreement_start_key_record(sr_agreement *agreement, uint8_t algorithm)
{
    sr_write_u16(&agreement->key_record, KEY_FLAGS_HOST);
    sr_write_u8(&agreement->key_record, SR_KEY_PROTOCOL);
    sr_write_u8(&agreement->key_record, algorithm);
}

sares_status sr_agreement_key(const sr_agreement *agreement, const sr_tkey *tkey, size_t len,
                              sares_key **key, sares_error *error)
{
    return sares_key_new(SR_NAME_TEXT(tkey->name), agreement->settings->options.algorithm,
                         agreement->secret, len, key, error);
}
