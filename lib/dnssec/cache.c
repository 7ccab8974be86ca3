#include "dnssec/cache.h"

#include "base/ascii.h"
#include "net/clock.h"

#include <stdlib.h>

/* Room for about a thousand zones. */
#define CACHE_SIZE_MAX ((size_t)8 << 20)
#define LOADED_KEY_SIZE 2048
#define TTL_MAX 86400

sr_trust *sr_trust_ref(sr_trust *trust)
{
    trust->references++;
    return trust;
}

void sr_trust_release(sr_trust *trust)
{
    while (trust != NULL && --trust->references == 0) {
        sr_trust *zone = trust->zone != trust ? trust->zone : NULL;
        sr_keyset_clear(&trust->keyset);
        sares_reply_free(trust->ds_reply);
        sares_reply_free(trust->key_reply);
        free(trust);
        trust = zone;
    }
}

void sr_cache_init(sr_cache *cache)
{
    sr_list_init(&cache->by_use);
    for (size_t i = 0; i < SR_CACHE_BUCKETS; i++)
        sr_list_init(&cache->buckets[i]);
}

static void evict(sr_cache *cache, sr_trust *trust)
{
    sr_list_remove(&trust->by_use);
    sr_list_remove(&trust->in_bucket);
    cache->size -= trust->size;
    sr_trust_release(trust);
}

static void shrink_to(sr_cache *cache, size_t size)
{
    while (cache->size > size)
        evict(cache, SR_CONTAINER(sr_list_shift(&cache->by_use), sr_trust, by_use));
}

void sr_cache_clear(sr_cache *cache)
{
    shrink_to(cache, 0);
}

/* FNV-1a. The cache is small enough that chosen collisions cost little. */
static sr_list *bucket_of(sr_cache *cache, const uint8_t *name)
{
    uint32_t hash = 2166136261U;
    for (size_t i = 0, len = sares_name_len(name); i < len; i++)
        hash = (hash ^ sr_lower(name[i])) * 16777619U;
    return &cache->buckets[(hash >> 8) % SR_CACHE_BUCKETS];
}

/* Lifetimes follow the wall clock, as signatures do; setting it back ends them too. */
sr_trust *sr_cache_find(sr_cache *cache, const uint8_t *name)
{
    sr_list *bucket = bucket_of(cache, name);
    SR_LIST_EACH (node, bucket) {
        sr_trust *trust = SR_CONTAINER(node, sr_trust, in_bucket);
        if (!sares_name_equal(trust->name, name))
            continue;
        if (trust->state == SARES_DNSSEC_UNCHECKED)
            return trust;
        int64_t now_ms = sr_unix_time_ms();
        if (now_ms < trust->since_ms || now_ms >= trust->until_ms) {
            evict(cache, trust);
            return NULL;
        }
        sr_list_remove(&trust->by_use);
        sr_list_append(&cache->by_use, &trust->by_use);
        return trust;
    }
    return NULL;
}

/* It counts towards the size only once settled; until then the requests in progress bound it. */
sr_trust *sr_cache_add(sr_cache *cache, const uint8_t *name)
{
    sr_trust *trust = calloc(1, sizeof *trust);
    if (trust == NULL)
        return NULL;
    sr_name_copy(trust->name, name);
    trust->references = 2;
    sr_list_init(&trust->waiters);
    sr_list_init(&trust->by_use);
    sr_list_append(bucket_of(cache, name), &trust->in_bucket);
    return trust;
}

static size_t size_of_keys(const sr_trust *zone)
{
    const sares_reply *reply = zone != NULL ? zone->key_reply : NULL;
    return reply != NULL ? sr_reply_size(reply) + zone->keyset.count * LOADED_KEY_SIZE : 0;
}

/* An entry is charged for its zone's keys too, since it keeps them alive. */
void sr_cache_settle(sr_cache *cache, sr_trust *trust, uint32_t ttl)
{
    trust->since_ms = sr_unix_time_ms();
    trust->until_ms = trust->since_ms + (int64_t)sr_min_ttl(ttl, TTL_MAX) * 1000;
    trust->size = sizeof *trust + size_of_keys(trust->zone);
    shrink_to(cache, trust->size < CACHE_SIZE_MAX ? CACHE_SIZE_MAX - trust->size : 0);
    cache->size += trust->size;
    sr_list_append(&cache->by_use, &trust->by_use);
}
