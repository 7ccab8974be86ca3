/* For the tools that plan an update as a series of prerequisites and changes. */
#ifndef TOOLS_STEPS_H
#define TOOLS_STEPS_H

#include <sares/update.h>

typedef void step_fn(void *arg, sares_update_step step, const sares_record *record);

/* A step_fn for a sares_update. */
static inline void put_step(void *update, sares_update_step step, const sares_record *record)
{
    sares_update_put(update, step, record);
}

/* Whether `rcode` says that a prerequisite did not hold (RFC 2136 3.2). */
static inline bool is_failed_prerequisite(uint16_t rcode)
{
    return rcode == SARES_RCODE_NXDOMAIN || rcode == SARES_RCODE_YXDOMAIN ||
           rcode == SARES_RCODE_YXRRSET || rcode == SARES_RCODE_NXRRSET;
}

#endif
