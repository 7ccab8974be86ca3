/* RRsets, and their canonical form (RFC 4034 6). */
#ifndef SR_RRSET_H
#define SR_RRSET_H

#include "wire/reply.h"

#include <sares/dnssec.h>

/* Those of `records` that have this owner, type and class. */
typedef struct {
    sares_section records;
    const uint8_t *owner;
    uint16_t type, rclass;
} sr_rrset;

static inline sr_rrset sr_rrset_in(sares_section section, const uint8_t *owner, uint16_t type)
{
    return (sr_rrset){section, owner, type, SARES_CLASS_IN};
}

bool sr_rrset_has(const sr_rrset *rrset, const sares_record *record);

/* Whether `record` is an RRSIG that claims to cover the RRset. Fills `rrsig` if so. */
bool sr_rrset_is_covered_by(const sr_rrset *rrset, const sares_record *record, sares_rrsig *rrsig);

/* SARES_EINVAL unless all of the records, at least one, make one RRset. */
sares_status sr_rrset_of_all(const sares_record *records, size_t count, sr_rrset *rrset);

/* Appends the canonical RRset under the name `owner`. Any failure shows in `out`. */
void sr_rrset_write(sr_writer *out, const sr_rrset *rrset, const uint8_t *owner, uint32_t ttl);

/* The ancestor of `name`, or `name` itself, that has at most `labels` labels. */
const uint8_t *sr_name_suffix(const uint8_t *name, size_t labels);

/* Writes "*.`parent`". False if that is too long. */
bool sr_name_wildcard(const uint8_t *parent, uint8_t wildcard[SARES_NAME_MAX]);

#endif
