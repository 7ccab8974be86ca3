#include "crypto/dh.h"

#include "crypto/params.h"

sares_status sr_dh_well_known_prime(uint16_t group, sr_writer *prime)
{
    if (group < 1 || group > 3)
        return SARES_EUNSUPPORTED;
    BIGNUM *number = group == 1   ? BN_get_rfc2409_prime_768(NULL)
                     : group == 2 ? BN_get_rfc2409_prime_1024(NULL)
                                  : BN_get_rfc3526_prime_1536(NULL);
    bool ok = number != NULL && sr_write_bignum(prime, number, 0);
    BN_free(number);
    return ok ? SARES_OK : SARES_ECRYPTO;
}

/* With an empty `value`, the group's parameters alone. */
static EVP_PKEY *key_in(sr_dh_group group, sr_span value)
{
    const sr_param params[] = {{OSSL_PKEY_PARAM_FFC_P, SR_PARAM_NUMBER, group.prime},
                               {OSSL_PKEY_PARAM_FFC_G, SR_PARAM_NUMBER, group.generator},
                               {OSSL_PKEY_PARAM_PUB_KEY, SR_PARAM_NUMBER, value}};
    return value.len > 0 ? sr_key_from_params("DH", EVP_PKEY_PUBLIC_KEY, params, 3)
                         : sr_key_from_params("DH", EVP_PKEY_KEY_PARAMETERS, params, 2);
}

sares_status sr_dh_generate(sr_dh_group group, sr_pubkey **key, sr_writer *public_value)
{
    ERR_set_mark();
    EVP_PKEY *parameters = key_in(group, (sr_span){NULL, 0});
    EVP_PKEY_CTX *context = parameters ? EVP_PKEY_CTX_new_from_pkey(NULL, parameters, NULL) : NULL;
    bool sound = context == NULL || EVP_PKEY_param_check_quick(context) == 1;
    *key = NULL;
    bool ok = sound && context != NULL && EVP_PKEY_keygen_init(context) == 1 &&
              EVP_PKEY_generate(context, key) == 1 &&
              sr_write_key_number(public_value, *key, OSSL_PKEY_PARAM_PUB_KEY, 0);
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(parameters);
    ERR_pop_to_mark();
    return ok ? SARES_OK : sound ? SARES_ECRYPTO : SARES_EINVAL;
}

sares_status sr_dh_derive(sr_pubkey *key, sr_dh_group group, sr_span peer_value, sr_writer *shared)
{
    size_t len = sr_pubkey_size(key);
    uint8_t *out = sr_writer_room(shared, len);
    ERR_set_mark();
    EVP_PKEY *peer = peer_value.len > 0 ? key_in(group, peer_value) : NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    sares_status status = SARES_ECRYPTO;
    /* OpenSSL strips the leading zeros unless it is asked to pad. */
    if (out != NULL && context != NULL && EVP_PKEY_derive_init(context) == 1)
        status = peer != NULL && EVP_PKEY_derive_set_peer_ex(context, peer, 1) == 1 &&
                         EVP_PKEY_derive(context, out, &len) == 1
                     ? SARES_OK
                     : SARES_EMALFORMED;
    shared->len += status == SARES_OK ? len : 0;
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(peer);
    ERR_pop_to_mark();
    return status;
}
