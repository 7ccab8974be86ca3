/* Finite-field Diffie-Hellman. Numbers are big-endian. */
#ifndef SR_DH_H
#define SR_DH_H

#include "crypto/pubkey.h"

#define SR_DH_PRIME_MAX 1024

typedef struct {
    sr_span prime, generator;
} sr_dh_group;

/* The prime of well-known group 1, 2 or 3 (RFC 2539 appendix A; RFC 3526 2). Their generator is 2.
 */
sares_status sr_dh_well_known_prime(uint16_t group, sr_writer *prime);

/* Makes a key pair, and writes its public value. */
sares_status sr_dh_generate(sr_dh_group group, sr_pubkey **key, sr_writer *public_value);

/* Writes the shared value without leading zeros. SARES_EMALFORMED for a peer's value that is out of
 * range, or not in the group's subgroup where that is known. */
sares_status sr_dh_derive(sr_pubkey *key, sr_dh_group group, sr_span peer_value, sr_writer *shared);

#endif
