/* Making a host's own HIP record. */
#include "base/error.h"
#include "crypto/pubkey.h"
#include "wire/name.h"

#include <sares/hip.h>

static sares_status read_identity(const char *pem_path, uint8_t *algorithm, sr_writer *hi,
                                  sares_error *error)
{
    sr_pubkey *key;
    sares_status status = sr_pubkey_load_pem(pem_path, &key, error);
    if (status != SARES_OK)
        return status;
    sr_pubkey_kind kind;
    status = sr_pubkey_write_dns(key, &kind, hi);
    sr_pubkey_free(key);
    *algorithm = kind == SR_PUBKEY_RSA   ? SARES_HIP_RSA
                 : kind == SR_PUBKEY_DSA ? SARES_HIP_DSA
                                         : SARES_HIP_ECDSA;
    if (status != SARES_OK)
        return SR_FAIL(
            error, status,
            "%s: a HIT is defined only for RSA, for ECDSA on P-256 or P-384, and for DSA "
            "of up to 1024 bits with a 160-bit Q",
            pem_path);
    return SARES_OK;
}

sares_status sares_hip_record_data(const char *pem_path, sares_hit_scheme scheme,
                                   const char *const *rvs, uint8_t rdata[SARES_RDATA_MAX],
                                   size_t *rdata_len, sares_error *error)
{
    if (pem_path == NULL || (scheme != SARES_HIT_V1 && scheme != SARES_HIT_V2))
        return SR_FAIL(error, SARES_EINVAL, "a key file, and HIPv1 or HIPv2, are required");
    uint8_t key[SARES_PUBLIC_KEY_MAX];
    sr_writer hi = sr_writer_over(key, sizeof key);
    uint8_t algorithm;
    sares_status status = read_identity(pem_path, &algorithm, &hi, error);
    if (status != SARES_OK)
        return status;
    uint8_t hit[SARES_HIT_LEN] = {0};
    status = sares_hit_derive(scheme, algorithm, key, hi.len, hit);
    if (status == SARES_EUNSUPPORTED)
        return SR_FAIL(error, status, "%s: HIPv1 has no ECDSA", pem_path);
    if (status != SARES_OK)
        return sr_fail_plain(error, status);

    sr_writer w = sr_writer_over(rdata, SARES_RDATA_MAX);
    sr_write_u8(&w, sizeof hit);
    sr_write_u8(&w, algorithm);
    sr_write_u16(&w, (uint16_t)hi.len);
    sr_write(&w, hit, sizeof hit);
    sr_write(&w, key, hi.len);
    for (; rvs != NULL && *rvs != NULL; rvs++) {
        uint8_t name[SARES_NAME_MAX];
        status = sares_name_parse(*rvs, NULL, name, error);
        if (status != SARES_OK)
            return status;
        sr_write_name(&w, name);
    }
    *rdata_len = w.len;
    return w.failed ? SR_FAIL(error, SARES_ETOOBIG, "too many rendezvous servers") : SARES_OK;
}
