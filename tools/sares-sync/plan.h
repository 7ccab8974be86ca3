/* A difference, shared out among updates. */
#ifndef SYNC_PLAN_H
#define SYNC_PLAN_H

#include "sares-sync/order.h"

#define SOA_RDATA_MAX (2 * SARES_NAME_MAX + 20)

typedef struct {
    const difference *difference;
    turn *turns;
    size_t update_count;
    bool guards_serial; /* the first update requires the SOA as it was seen */
    sares_record soa;   /* for the first update to add, unless its `rdata` is NULL */
    uint8_t soa_rdata[SOA_RDATA_MAX];
} plan;

/* The result borrows `d`, and must not be moved. SARES_ETOOBIG if the changes at one name fit in no
 * message. plan_clear is due either way. */
sares_status plan_make(plan *p, const difference *d, const scope *s, sares_error *error);
void plan_clear(plan *p);

/* It starts as zeros. */
typedef struct {
    size_t updates, turns; /* that have been given */
} plan_cursor;

/* Gives the next update's prerequisites, and then its changes. There must be one left. */
void plan_next_update(const plan *p, plan_cursor *cursor, step_fn *visit, void *arg);

#endif
