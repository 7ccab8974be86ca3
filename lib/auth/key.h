/* What a key holds, and how it makes and checks a MAC. */
#ifndef SR_KEY_H
#define SR_KEY_H

#include "crypto/mac.h"
#include "wire/name.h"

#include <sares/key.h>
#include <stdatomic.h>

#define SR_MAC_MAX 64

typedef struct {
    size_t len;
    uint8_t data[SR_MAC_MAX];
} sr_mac;

typedef struct {
    const char *name;
    const char *wire_name;
    const char *registered_name; /* the wire name of the MAC cut in half, if there is one */
    const char *digest;
    size_t digest_size;
} sr_hmac_algorithm;

#define SR_KEY_COUNTERS (SARES_EPENDING + 1)

struct sares_key {
    atomic_size_t references;
    uint8_t name[SARES_NAME_MAX]; /* in lower case, as it is digested and sent */
    size_t name_len;
    const uint8_t *wire_algorithm;
    size_t wire_algorithm_len;
    uint16_t fudge_s;
    size_t mac_size;
    size_t min_mac_size;
    const sr_hmac_algorithm *algorithm;
    sr_hmac *hmac;
    atomic_uint_least64_t counters[SR_KEY_COUNTERS]; /* by status */
    char name_text[SARES_NAME_TEXT_MAX];
    char algorithm_text[24];
    size_t secret_len;
    uint8_t secret[SARES_SECRET_MAX];
};

sares_status sr_key_sign(sares_key *key, const sr_span *parts, size_t count, sr_mac *mac);

/* SARES_EREPLY_FORMAT for a size that no policy may accept, SARES_EREPLY_MAC for a wrong MAC. */
sares_status sr_key_check(sares_key *key, const sr_span *parts, size_t count, sr_span mac);

/* Counts the verdict on one reply. */
void sr_key_tally(sares_key *key, sares_status status);

#endif
