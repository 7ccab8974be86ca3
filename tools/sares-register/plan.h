/* One update, worked out from what a name has and what it should have. */
#ifndef REGISTER_PLAN_H
#define REGISTER_PLAN_H

#include "common/steps.h"
#include "sares-register/records.h"

/* It starts as zeros. */
typedef struct {
    bool name_unused;   /* the prerequisite that the name has no record at all */
    record_set absent;  /* RRsets that must not exist, as records without data */
    record_set present; /* RRsets that must be just so */
    record_set deleted, added;
} plan;

/* Plans the fewest changes that turn `held` into `wanted`. Another TTL is a difference. */
void plan_difference(plan *p, const record_set *held, const record_set *wanted);

/* Requires that the RRset of this type is still as in `held`, or still absent. */
void plan_require_unchanged(plan *p, const uint8_t *name, uint16_t type, const record_set *held);

bool plan_changes_type(const plan *p, uint16_t type);
bool plan_is_empty(const plan *p);

/* SARES_ENOMEM if the plan lacks a part. */
sares_status plan_check(const plan *p, sares_error *error);

/* Calls `visit` for each prerequisite and change, in the order of the message. */
void plan_each_step(const plan *p, const uint8_t *name, step_fn *visit, void *arg);

void plan_clear(plan *p);

#endif
