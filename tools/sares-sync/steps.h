/* The prerequisites and changes that bring one name from its live records to the wanted ones.
 * Section numbers are RFC 2136's. */
#ifndef SYNC_STEPS_H
#define SYNC_STEPS_H

#include "common/steps.h"
#include "sares-sync/difference.h"

typedef enum {
    /* Each RRset that changes must be just as it was seen. */
    GUARD_EXACTLY,
    /* Where that is too much for a message, it must only still exist. Records are then deleted one
     * by one, so that none is lost that someone else has added. */
    GUARD_EXISTENCE
} guard_strength;

void each_prerequisite(const changed_name *name, guard_strength strength, step_fn *visit,
                       void *arg);

/* In the order in which a server must apply them. */
void each_edit(const changed_name *name, guard_strength strength, step_fn *visit, void *arg);

#endif
