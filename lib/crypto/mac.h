/* HMAC and random numbers, on OpenSSL. */
#ifndef SR_MAC_H
#define SR_MAC_H

#include "crypto/digest.h"

/* A keyed HMAC that any number of threads may use at once. */
typedef struct sr_hmac sr_hmac;

/* `digest` is OpenSSL's name for the hash. */
sares_status sr_hmac_new(const char *digest, sr_span secret, sr_hmac **hmac);
void sr_hmac_free(sr_hmac *hmac);

/* The MAC of the parts in order. */
sares_status sr_hmac_compute(sr_hmac *hmac, const sr_span *parts, size_t count,
                             uint8_t mac[SR_DIGEST_MAX]);

bool sr_equal_constant_time(const uint8_t *a, const uint8_t *b, size_t len);

sares_status sr_random(void *out, size_t len);

/* For values that are unpredictable but not secret. It asks the kernel first, because setting up
 * OpenSSL's generator would be a large part of a short-lived process's time. */
sares_status sr_random_public(void *out, size_t len);

#endif
