/* The chain of trust (RFC 4035 5.2), built from the anchor down, one label at a time. Each step is
 * fetched once, however many lookups need it. */
#ifndef SR_CHAIN_H
#define SR_CHAIN_H

#include "dnssec/anchors.h"
#include "dnssec/cache.h"

typedef struct sr_validator {
    sares_client *client;
    sr_anchors anchors;
    int64_t at_time;
    sr_cache cache;
} sr_validator;

/* The time as of which signatures are judged. */
int64_t sr_validator_now(const sr_validator *validator);

/* A descent to one name. */
typedef struct {
    const uint8_t *name; /* borrowed */
    sr_trust *at;        /* a reference; NULL at first */
} sr_walk;

/* Descends as far as is known. SARES_OK: `walk->at` is secure and is the name's, or is the ancestor
 * where security ended. SARES_EPENDING: call again when `resume` has run, which it does as an
 * exchange of `request`. Any other result is a failure. */
sares_status sr_walk_advance(sr_walk *walk, sr_validator *validator, sares_request *request,
                             sr_exchange_fn *resume, void *arg, sares_error *error);

#endif
