/* Denial by NSEC (RFC 4035 5.4). */
#include "dnssec/denial.h"

static sr_span bitmap_of(const sares_nsec *nsec)
{
    return (sr_span){nsec->bitmap, nsec->bitmap_len};
}

static sr_proof deny_type(const sr_evidence *evidence, const uint8_t *name, uint16_t type)
{
    sares_nsec nsec;
    /* The record itself shows that these two exist. */
    if (type == SARES_TYPE_NSEC || type == SARES_TYPE_RRSIG)
        return SR_UNPROVEN;
    for (size_t i = 0; i < evidence->count; i++)
        if (sares_name_equal(evidence->records[i]->owner, name) &&
            sares_nsec_read(evidence->records[i], &nsec) == SARES_OK)
            return sr_bitmap_denies(bitmap_of(&nsec), name, type);
    return SR_UNPROVEN;
}

static const uint8_t *common_ancestor(const uint8_t *name, const uint8_t *other)
{
    while (!sr_name_within(other, name))
        name = sr_name_parent(name);
    return name;
}

/* If a record shows that `name` owns nothing, returns its longest ancestor that exists: a part of
 * `name`, and all of it if that is an empty non-terminal. Otherwise NULL. */
static const uint8_t *closest_encloser(const sr_evidence *evidence, const uint8_t *name)
{
    for (size_t i = 0; i < evidence->count; i++) {
        const uint8_t *owner = evidence->records[i]->owner;
        sares_nsec nsec;
        if (sares_nsec_read(evidence->records[i], &nsec) != SARES_OK ||
            sares_name_compare(owner, name) >= 0)
            continue;
        bool is_last = sares_name_equal(nsec.next, evidence->zone);
        if ((!is_last && sares_name_compare(name, nsec.next) >= 0) ||
            (sr_name_within(name, owner) && sr_bitmap_hides_descendants(bitmap_of(&nsec))))
            continue;
        const uint8_t *by_owner = common_ancestor(name, owner);
        const uint8_t *by_next = common_ancestor(name, nsec.next);
        return by_owner < by_next ? by_owner : by_next;
    }
    return NULL;
}

sr_proof sr_nsec_prove(const sr_claim *claim, const sr_evidence *evidence)
{
    const uint8_t *encloser = closest_encloser(evidence, claim->name);
    if (encloser == NULL)
        return claim->kind == SR_NO_DATA ? deny_type(evidence, claim->name, claim->type)
                                         : SR_UNPROVEN;
    if (encloser == claim->name)
        return claim->kind == SR_NO_DATA ? SR_PROVEN : SR_UNPROVEN;
    if (claim->kind == SR_NO_CLOSER_NAME)
        return sares_name_equal(encloser, claim->encloser) ? SR_PROVEN : SR_UNPROVEN;

    uint8_t wildcard[SARES_NAME_MAX];
    sr_name_wildcard(encloser, wildcard);
    const uint8_t *above_wildcard = closest_encloser(evidence, wildcard);
    if (claim->kind == SR_NO_NAME)
        return above_wildcard != NULL && above_wildcard != wildcard ? SR_PROVEN : SR_UNPROVEN;
    return above_wildcard == wildcard || deny_type(evidence, wildcard, claim->type) == SR_PROVEN
               ? SR_PROVEN
               : SR_UNPROVEN;
}
