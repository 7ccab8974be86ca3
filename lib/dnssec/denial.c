#include "dnssec/denial.h"

#include "wire/bitmap.h"

static bool is_delegation(sr_span bitmap)
{
    return sr_bitmap_has(bitmap, SARES_TYPE_NS) && !sr_bitmap_has(bitmap, SARES_TYPE_SOA);
}

bool sr_bitmap_hides_descendants(sr_span bitmap)
{
    return is_delegation(bitmap) || sr_bitmap_has(bitmap, SARES_TYPE_DNAME);
}

/* At a cut, the parent's record speaks for DS alone, and the child's for all else (RFC 6840 4). */
sr_proof sr_bitmap_denies(sr_span bitmap, const uint8_t *name, uint16_t type)
{
    if (sr_bitmap_has(bitmap, type) || sr_bitmap_has(bitmap, SARES_TYPE_CNAME) ||
        (type == SARES_TYPE_ANY && bitmap.len > 0))
        return SR_UNPROVEN;
    if (type != SARES_TYPE_DS)
        return is_delegation(bitmap) ? SR_UNPROVEN : SR_PROVEN;
    if (sr_bitmap_has(bitmap, SARES_TYPE_SOA) && name[0] != 0)
        return SR_UNPROVEN;
    return is_delegation(bitmap) ? SR_PROVEN_UNSIGNED_CUT : SR_PROVEN;
}

const char *sr_proof_weakness(sr_proof proof)
{
    return proof == SR_OPTED_OUT
               ? "lies in an NSEC3 opt-out span, where delegations need not be signed"
               : "lies in a zone whose NSEC3 records have more than 150 iterations";
}

static bool is_signed_by(const sr_rrset *rrset, sares_section authority, const uint8_t *zone)
{
    sares_rrsig rrsig;
    for (size_t i = 0; i < authority.count; i++)
        if (sr_rrset_is_covered_by(rrset, &authority.records[i], &rrsig) &&
            sares_name_equal(rrsig.signer, zone))
            return true;
    return false;
}

/* Each record is an RRset of its own: the two at a zone cut share a name (RFC 4035 5.3.2). Returns
 * SARES_EBOGUS if one that claims to be the zone's had to be left out. */
static sares_status gather(sr_judge *judge, uint16_t type, sares_section authority,
                           sr_keyset *keyset, sr_evidence *evidence, uint32_t *ttl)
{
    *evidence = (sr_evidence){.zone = keyset->zone};
    sares_status result = SARES_OK;
    unsigned looked_at = 0;
    for (size_t i = 0; i < authority.count && looked_at < SR_DENIAL_RECORDS_MAX; i++) {
        const sares_record *record = &authority.records[i];
        sr_rrset rrset = sr_rrset_in((sares_section){record, 1}, record->owner, type);
        if (!sr_rrset_has(&rrset, record) || !is_signed_by(&rrset, authority, keyset->zone))
            continue;
        looked_at++;
        sares_status status = sr_verify_exact(judge, &rrset, authority, keyset, ttl);
        if (status == SARES_OK)
            evidence->records[evidence->count++] = record;
        else if (status == SARES_EBOGUS)
            result = status;
        else
            return status;
    }
    return result;
}

static sares_status fail_unproven(sr_judge *judge, const sr_claim *claim, const uint8_t *zone)
{
    const char *name = SR_NAME_TEXT(claim->name);
    char type[SARES_MNEMONIC_MAX];
    if (claim->kind == SR_NO_DATA)
        sr_error_set(judge->error, SARES_EBOGUS, "%.300s has no %s", name,
                     sares_type_format(claim->type, type));
    else
        sr_error_set(judge->error, SARES_EBOGUS,
                     claim->kind == SR_NO_NAME ? "%.300s does not exist"
                                               : "a wildcard applies to %.300s",
                     name);
    return SR_BOGUS(judge, "no signed NSEC or NSEC3 of zone %.300s proves that %s",
                    SR_NAME_TEXT(zone), judge->error->message);
}

sares_status sr_prove(sr_judge *judge, const sr_claim *claim, sares_section authority,
                      sr_keyset *keyset, sr_proof *proof, uint32_t *ttl)
{
    sr_evidence evidence;
    sares_status status = gather(judge, SARES_TYPE_NSEC, authority, keyset, &evidence, ttl);
    *proof = sr_nsec_prove(claim, &evidence);
    if (status == SARES_OK && evidence.count == 0) {
        status = gather(judge, SARES_TYPE_NSEC3, authority, keyset, &evidence, ttl);
        *proof = sr_nsec3_prove(judge, claim, &evidence);
    }
    if (*proof != SR_UNPROVEN)
        return SARES_OK;
    return status != SARES_OK ? status : fail_unproven(judge, claim, keyset->zone);
}
