#include "crypto/privkey.h"

#include "base/error.h"
#include "crypto/params.h"

#include <openssl/rsa.h>

#define PKCS1_OVERHEAD 11

sares_status sr_privkey_from_parts(sr_pubkey_kind kind, size_t public_len, const sr_span *parts,
                                   sr_pubkey **key)
{
    static const char *const rsa_names[SR_RSA_PARTS] = {
        OSSL_PKEY_PARAM_RSA_N,         OSSL_PKEY_PARAM_RSA_E,
        OSSL_PKEY_PARAM_RSA_D,         OSSL_PKEY_PARAM_RSA_FACTOR1,
        OSSL_PKEY_PARAM_RSA_FACTOR2,   OSSL_PKEY_PARAM_RSA_EXPONENT1,
        OSSL_PKEY_PARAM_RSA_EXPONENT2, OSSL_PKEY_PARAM_RSA_COEFFICIENT1};
    sr_param params[SR_RSA_PARTS] = {{OSSL_PKEY_PARAM_PRIV_KEY, SR_PARAM_OCTETS, parts[0]}};
    if (kind == SR_PUBKEY_RSA) {
        for (size_t i = 0; i < SR_RSA_PARTS; i++)
            params[i] = (sr_param){rsa_names[i], SR_PARAM_NUMBER, parts[i]};
        *key = sr_key_from_params("RSA", EVP_PKEY_KEYPAIR, params, SR_RSA_PARTS);
    } else if (kind == SR_PUBKEY_ECDSA) {
        params[0].form = SR_PARAM_NUMBER;
        params[1] = sr_curve_param(public_len);
        *key = sr_key_from_params("EC", EVP_PKEY_KEYPAIR, params, 2);
    } else {
        *key = sr_key_from_params(sr_edwards_type(public_len), EVP_PKEY_KEYPAIR, params, 1);
    }
    return *key != NULL ? SARES_OK : SARES_EMALFORMED;
}

sares_status sr_rsa_generate(unsigned bits, sr_pubkey **key)
{
    ERR_set_mark();
    *key = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)bits);
    ERR_pop_to_mark();
    return *key != NULL ? SARES_OK : SARES_ECRYPTO;
}

static bool transform_blocks(sr_pubkey *key, bool encrypt, sr_span input, sr_writer *out)
{
    size_t block_len = sr_pubkey_size(key);
    size_t step = encrypt ? block_len - PKCS1_OVERHEAD : block_len;
    ERR_set_mark();
    uint8_t *block = OPENSSL_malloc(block_len);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    bool ok = block != NULL && context != NULL &&
              (encrypt ? EVP_PKEY_encrypt_init : EVP_PKEY_decrypt_init)(context) == 1 &&
              EVP_PKEY_CTX_set_rsa_padding(context, RSA_PKCS1_PADDING) == 1;
    /* From 3.2 on, OpenSSL would answer bad padding with random bytes, and so with a wrong key. */
    const OSSL_PARAM explicit_rejection[] = {OSSL_PARAM_uint("implicit-rejection", &(unsigned){0}),
                                             OSSL_PARAM_END};
    if (ok && !encrypt)
        EVP_PKEY_CTX_set_params(context, explicit_rejection);
    for (size_t at = 0; ok && at < input.len; at += step) {
        size_t len = block_len;
        ok = (encrypt ? EVP_PKEY_encrypt : EVP_PKEY_decrypt)(context, block, &len, input.data + at,
                                                             input.len - at < step ? input.len - at
                                                                                   : step) == 1;
        sr_write(out, block, ok ? len : 0);
    }
    EVP_PKEY_CTX_free(context);
    OPENSSL_clear_free(block, block_len);
    ERR_pop_to_mark();
    return ok && !out->failed;
}

sares_status sr_rsa_encrypt(sr_pubkey *key, sr_span plain, sr_writer *out)
{
    if (transform_blocks(key, true, plain, out))
        return SARES_OK;
    return out->failed ? SARES_ENOMEM : SARES_ECRYPTO;
}

sares_status sr_rsa_decrypt(sr_pubkey *key, sr_span blocks, sr_writer *out)
{
    bool whole = blocks.len > 0 && blocks.len % sr_pubkey_size(key) == 0;
    return whole && transform_blocks(key, false, blocks, out) ? SARES_OK : SARES_EMALFORMED;
}
