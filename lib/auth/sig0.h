/* SIG(0) (RFC 2931): what signing and verifying come to when the key is a public-key pair. */
#ifndef SR_SIG0_H
#define SR_SIG0_H

#include "auth/key.h"
#include "wire/message.h"

#include <sares/tsig.h>

size_t sr_sig0_overhead(const sares_key *key);

/* Whether a well-formed message ends with a SIG(0). */
bool sr_sig0_is_last(sr_span message, const sr_outline *outline);

/* Appends the record to the message in `w`, which has room for it. */
sares_status sr_sig0_sign(const sares_key *key, sr_writer *w, int64_t now);

/* Verifies `message` with the public half of `signer`. The signature also covers `request` for a
 * first reply, and `previous` for a later one; for a request both are empty. */
sares_status sr_sig0_verify(const sares_key *signer, sr_span request, sr_span message,
                            sr_span previous, int64_t now, sares_tsig_info *info);

#endif
