/* What is known about each name on the way down from an anchor, kept in bounded memory. */
#ifndef SR_CACHE_H
#define SR_CACHE_H

#include "client/exchange.h"
#include "dnssec/verify.h"

#define SR_CACHE_BUCKETS 256

/* Reference counted. */
typedef struct sr_trust {
    uint8_t name[SARES_NAME_MAX];
    sares_dnssec state; /* unchecked while it is being fetched */
    /* If secure: the zone that holds the name. A reference, unless it is this one. */
    struct sr_trust *zone;
    sr_keyset keyset;       /* of a secure zone */
    sares_error why;        /* in any other state */
    bool is_unsigned_child; /* insecure as a zone that is proven to exist, unlike under opt-out */
    int64_t since_ms, until_ms;

    /* For the fetch. */
    struct sr_validator *validator;
    sares_request request;
    sr_list waiters; /* exchanges, which end when it is settled */
    sares_reply *ds_reply, *key_reply;
    uint32_t ttl;

    /* For the cache. */
    size_t references;
    size_t size;
    sr_list by_use, in_bucket;
} sr_trust;

typedef struct {
    sr_list by_use; /* the least recently used first */
    sr_list buckets[SR_CACHE_BUCKETS];
    size_t size;
} sr_cache;

void sr_cache_init(sr_cache *cache);
void sr_cache_clear(sr_cache *cache);

/* Borrowed. NULL if there is no entry that is fresh, or being fetched. */
sr_trust *sr_cache_find(sr_cache *cache, const uint8_t *name);

/* Adds an entry to be fetched, and returns a reference for the caller, or NULL. */
sr_trust *sr_cache_add(sr_cache *cache, const uint8_t *name);

/* Starts the life of an entry whose fetch has ended. */
void sr_cache_settle(sr_cache *cache, sr_trust *trust, uint32_t ttl);

sr_trust *sr_trust_ref(sr_trust *trust);
void sr_trust_release(sr_trust *trust);

#endif
