/* One HIP record: its fields (RFC 8005 5), and the tag that its key gives. */
#ifndef SR_IDENTITY_H
#define SR_IDENTITY_H

#include "crypto/digest.h"

#include <sares/hip.h>

/* Fills `record` from `record->source`, which it borrows from, except for `ttl` and `rvs`. `names`
 * gets the `rvs_count` rendezvous names. SARES_EMALFORMED with a static `fault`, or SARES_ECRYPTO.
 */
sares_status sr_hip_parse(sr_hasher *hasher, sares_hip_record *record, sr_reader *names,
                          const char **fault);

#endif
