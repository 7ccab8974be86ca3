/* Why an exchange failed: kept as facts, and put into words only when someone asks. */
#ifndef SR_FAILURE_H
#define SR_FAILURE_H

#include "base/address.h"
#include "wire/reader.h"

#include <sares/tsig.h>

/* Zero-initialised, it is no failure. */
typedef struct {
    sares_status status;
    sr_address server;
    sares_key *key;       /* the key that signed the request, if any */
    sares_tsig_info info; /* what the reply said, if there was one */
    uint16_t id, flags;   /* and its header; otherwise 0 */
    sares_tls tls;
    int system_error; /* for SARES_ENETWORK: errno, or 0 if the server closed the connection */
    const sares_error *negotiation; /* borrowed; why there was no key to sign with */
    const char *detail;             /* NULL, or the cause in words */
    sr_span edns;                   /* the options of a reply that was accepted */
} sr_failure;

/* Copies `fresh` to `kept`, with what it points to and a reference to its key, unless `kept` tells
 * more. A forgery thus never displaces what the server really said. */
void sr_failure_keep(sr_failure *kept, const sr_failure *fresh);

/* Releases what sr_failure_keep took, and leaves no failure. */
void sr_failure_clear(sr_failure *kept);

/* Returns the failure's status. */
sares_status sr_failure_describe(const sr_failure *failure, sares_error *error);

/* Active Directory refuses a request by sending it back with an RCODE, and says nothing more. */
bool sr_failure_is_directory_refusal(const sr_failure *failure);

/* The status for an RCODE that is not an answer. */
sares_status sr_rcode_status(uint16_t rcode);

#endif
