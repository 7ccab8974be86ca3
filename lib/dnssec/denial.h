/* Proofs that a name or a type does not exist, by NSEC or NSEC3. */
#ifndef SR_DENIAL_H
#define SR_DENIAL_H

#include "dnssec/verify.h"

#define SR_DENIAL_RECORDS_MAX 12
#define SR_NSEC3_ITERATIONS_MAX 150

typedef struct {
    enum {
        SR_NO_NAME,
        SR_NO_DATA,
        SR_NO_CLOSER_NAME /* than the wildcard under `encloser`, which answered */
    } kind;
    const uint8_t *name;
    uint16_t type;           /* for SR_NO_DATA */
    const uint8_t *encloser; /* for SR_NO_CLOSER_NAME */
} sr_claim;

typedef enum {
    SR_UNPROVEN,
    SR_PROVEN,
    SR_PROVEN_UNSIGNED_CUT, /* no DS, at a name that is delegated */
    SR_OPTED_OUT,           /* an unsigned delegation may hide the name (RFC 5155 9.2) */
    SR_TOO_COSTLY           /* too many NSEC3 iterations, which makes it insecure (RFC 9276 3.2) */
} sr_proof;

/* Judges `claim` by the records in `authority` that the zone has signed, and lowers `*ttl` to
 * theirs. SARES_EBOGUS in place of SR_UNPROVEN. */
sares_status sr_prove(sr_judge *judge, const sr_claim *claim, sares_section authority,
                      sr_keyset *keyset, sr_proof *proof, uint32_t *ttl);

/* Why one of the last two leaves a name insecure: a static phrase to follow the name. */
const char *sr_proof_weakness(sr_proof proof);

/* For the two kinds of record: verified ones, all of one type. */
typedef struct {
    const uint8_t *zone;
    size_t count;
    const sares_record *records[SR_DENIAL_RECORDS_MAX];
} sr_evidence;

sr_proof sr_nsec_prove(const sr_claim *claim, const sr_evidence *evidence);
sr_proof sr_nsec3_prove(sr_judge *judge, const sr_claim *claim, const sr_evidence *evidence);

/* What the bitmap of a record for exactly `name` proves about `type`. */
sr_proof sr_bitmap_denies(sr_span bitmap, const uint8_t *name, uint16_t type);

/* Whether the names below a record's owner lie beyond its zone's word (RFC 6840 4.1). */
bool sr_bitmap_hides_descendants(sr_span bitmap);

#endif
