#include "crypto/pubkey.h"

#include "base/error.h"
#include "crypto/params.h"

#include <openssl/x509.h>

#define RSA_MODULUS_MIN 64
#define RSA_MODULUS_MAX 2048
#define RSA_EXPONENT_MAX 512
#define DSA_Q_LEN 20
#define DSA_T_MAX 8
#define P256_LEN 64
#define P384_LEN 96
#define ED25519_LEN 32
#define ED448_LEN 57

static EVP_PKEY *read_rsa(sr_reader r)
{
    size_t exponent_len = sr_read_u8(&r);
    sr_span exponent = sr_read_span(&r, exponent_len > 0 ? exponent_len : sr_read_u16(&r));
    sr_span modulus = sr_read_rest(&r);
    if (exponent.len == 0 || exponent.len > RSA_EXPONENT_MAX || modulus.len < RSA_MODULUS_MIN ||
        modulus.len > RSA_MODULUS_MAX)
        return NULL;
    const sr_param params[] = {{OSSL_PKEY_PARAM_RSA_N, SR_PARAM_NUMBER, modulus},
                               {OSSL_PKEY_PARAM_RSA_E, SR_PARAM_NUMBER, exponent}};
    return sr_key_from_params("RSA", EVP_PKEY_PUBLIC_KEY, params, SR_COUNT(params));
}

static EVP_PKEY *read_dsa(sr_reader r)
{
    size_t t = sr_read_u8(&r);
    sr_span q = sr_read_span(&r, DSA_Q_LEN);
    sr_span p = sr_read_span(&r, 64 + 8 * t);
    sr_span g = sr_read_span(&r, p.len);
    sr_span y = sr_read_span(&r, p.len);
    if (!sr_reader_done(&r) || t > DSA_T_MAX)
        return NULL;
    const sr_param params[] = {{OSSL_PKEY_PARAM_FFC_P, SR_PARAM_NUMBER, p},
                               {OSSL_PKEY_PARAM_FFC_Q, SR_PARAM_NUMBER, q},
                               {OSSL_PKEY_PARAM_FFC_G, SR_PARAM_NUMBER, g},
                               {OSSL_PKEY_PARAM_PUB_KEY, SR_PARAM_NUMBER, y}};
    return sr_key_from_params("DSA", EVP_PKEY_PUBLIC_KEY, params, SR_COUNT(params));
}

static EVP_PKEY *read_ecdsa(sr_span data)
{
    if (data.len != P256_LEN && data.len != P384_LEN)
        return NULL;
    uint8_t point[1 + P384_LEN] = {POINT_CONVERSION_UNCOMPRESSED};
    memcpy(point + 1, data.data, data.len);
    const sr_param params[] = {sr_curve_param(data.len),
                               {OSSL_PKEY_PARAM_PUB_KEY, SR_PARAM_OCTETS, {point, 1 + data.len}}};
    return sr_key_from_params("EC", EVP_PKEY_PUBLIC_KEY, params, SR_COUNT(params));
}

static EVP_PKEY *read_eddsa(sr_span data)
{
    if (data.len != ED25519_LEN && data.len != ED448_LEN)
        return NULL;
    return sr_key_from_params(sr_edwards_type(data.len), EVP_PKEY_PUBLIC_KEY,
                              &(sr_param){OSSL_PKEY_PARAM_PUB_KEY, SR_PARAM_OCTETS, data}, 1);
}

sares_status sr_pubkey_from_dns(sr_pubkey_kind kind, sr_span data, sr_pubkey **key)
{
    sr_reader r = sr_reader_over(data.data, data.len);
    *key = kind == SR_PUBKEY_RSA     ? read_rsa(r)
           : kind == SR_PUBKEY_DSA   ? read_dsa(r)
           : kind == SR_PUBKEY_ECDSA ? read_ecdsa(data)
                                     : read_eddsa(data);
    return *key != NULL ? SARES_OK : SARES_EMALFORMED;
}

void sr_pubkey_free(sr_pubkey *key)
{
    EVP_PKEY_free(key);
}

size_t sr_pubkey_size(const sr_pubkey *key)
{
    return (size_t)EVP_PKEY_get_size(key);
}

sares_status sr_pubkey_write_der(const sr_pubkey *key, sr_writer *out)
{
    unsigned char *der = NULL;
    int len = i2d_PUBKEY(key, &der);
    if (len <= 0)
        return SARES_ECRYPTO;
    sr_write(out, der, (size_t)len);
    OPENSSL_free(der);
    return out->failed ? SARES_ETOOBIG : SARES_OK;
}
