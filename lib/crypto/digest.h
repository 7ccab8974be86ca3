/* Digests, on OpenSSL, which also names them. */
#ifndef SR_DIGEST_H
#define SR_DIGEST_H

#include "wire/reader.h"

#include <sares/status.h>

#define SR_DIGEST_MAX 64

/* Keeps the digest that it last used ready, since finding one costs more than using it on a short
 * input. Starts as zeros. */
typedef struct {
    const char *digest; /* static */
    struct evp_md_ctx_st *context;
} sr_hasher;

void sr_hasher_clear(sr_hasher *hasher);

/* The digest of the parts in order. */
sares_status sr_hash(sr_hasher *hasher, const char *digest, const sr_span *parts, size_t count,
                     uint8_t out[SR_DIGEST_MAX]);

/* sr_hash for a single use. */
sares_status sr_digest(const char *digest, const sr_span *parts, size_t count,
                       uint8_t out[SR_DIGEST_MAX]);

/* cSHAKE128 (NIST SP 800-185) with an empty function name and a 16-octet customization string. */
sares_status sr_cshake128(sr_hasher *hasher, const uint8_t custom[16], sr_span input, uint8_t *out,
                          size_t out_len);

#endif
