#include "crypto/digest.h"

#include "base/error.h"

#include <openssl/evp.h>
#include <string.h>

void sr_hasher_clear(sr_hasher *hasher)
{
    EVP_MD_CTX_free(hasher->context);
    *hasher = (sr_hasher){0};
}

static bool begin(sr_hasher *hasher, const char *digest)
{
    if (hasher->context != NULL && strcmp(hasher->digest, digest) == 0)
        return EVP_DigestInit_ex2(hasher->context, NULL, NULL) == 1;
    sr_hasher_clear(hasher);
    *hasher = (sr_hasher){digest, EVP_MD_CTX_new()};
    EVP_MD *method = EVP_MD_fetch(NULL, digest, NULL);
    bool ok = method != NULL && hasher->context != NULL &&
              EVP_DigestInit_ex2(hasher->context, method, NULL) == 1;
    EVP_MD_free(method);
    return ok;
}

/* `xof_len` is the output length of an extendable-output function, and 0 for other digests. */
static sares_status hash(sr_hasher *hasher, const char *digest, const sr_span *parts, size_t count,
                         uint8_t *out, size_t xof_len)
{
    bool ok = begin(hasher, digest);
    for (size_t i = 0; ok && i < count; i++)
        ok = EVP_DigestUpdate(hasher->context, parts[i].data, parts[i].len) == 1;
    ok = ok && (xof_len > 0 ? EVP_DigestFinalXOF(hasher->context, out, xof_len)
                            : EVP_DigestFinal_ex(hasher->context, out, NULL)) == 1;
    if (!ok)
        sr_hasher_clear(hasher);
    return ok ? SARES_OK : SARES_ECRYPTO;
}

sares_status sr_hash(sr_hasher *hasher, const char *digest, const sr_span *parts, size_t count,
                     uint8_t out[SR_DIGEST_MAX])
{
    return hash(hasher, digest, parts, count, out, 0);
}

sares_status sr_digest(const char *digest, const sr_span *parts, size_t count,
                       uint8_t out[SR_DIGEST_MAX])
{
    sr_hasher hasher = {0};
    sares_status status = sr_hash(&hasher, digest, parts, count, out);
    sr_hasher_clear(&hasher);
    return status;
}

sares_status sr_cshake128(sr_hasher *hasher, const uint8_t custom[16], sr_span input, uint8_t *out,
                          size_t out_len)
{
    /* OpenSSL 3.0 offers the cSHAKE sponge only as KMAC's digest, which leaves the first block to
     * its caller: the rate, an empty function name and the customization string, zero-padded. */
    uint8_t block[168] = {0x01, sizeof block, 0x01, 0x00, 0x01, 16 * 8};
    memcpy(block + 6, custom, 16);
    const sr_span parts[] = {{block, sizeof block}, input};
    return hash(hasher, "KECCAK-KMAC-128", parts, SR_COUNT(parts), out, out_len);
}
