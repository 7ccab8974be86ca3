/* The state of a TSIG exchange, for embedding. */
#ifndef SR_TSIG_H
#define SR_TSIG_H

#include "auth/key.h"

#include <sares/tsig.h>

struct sares_tsig {
    sares_key *key;
    bool started; /* there is a request to reply to */
    sr_mac request_mac;
    /* How the replies stand: SARES_OK, SARES_EPENDING, or why no more can follow. */
    sares_status stream;
    sr_mac prior_mac;
    sr_writer unsigned_messages; /* those since `prior_mac`, joined */
    unsigned unsigned_count;
    sr_writer request, previous; /* SIG(0) covers these whole, where TSIG has their MACs */
};

/* Takes over the caller's reference to `key`. */
void sr_tsig_init(sares_tsig *tsig, sares_key *key);
void sr_tsig_clear(sares_tsig *tsig);

/* Expects a signed reply to an unsigned request, as at the end of a GSS negotiation. */
void sr_tsig_expect_unrequested(sares_tsig *tsig);

#endif
