/* Trust anchors, all kept as DS records. */
#ifndef SR_ANCHORS_H
#define SR_ANCHORS_H

#include "base/arena.h"
#include "dnssec/rrset.h"

#include <sares/validate.h>

typedef struct {
    sr_writer records; /* an array of sares_record, which point into `arena` */
    sr_arena arena;
} sr_anchors;

/* `anchors` starts as zeros. sr_anchors_clear is due either way. */
sares_status sr_anchors_load(sr_anchors *anchors, const sares_validate_options *options,
                             sares_error *error);
void sr_anchors_clear(sr_anchors *anchors);

sares_section sr_anchors_all(const sr_anchors *anchors);

/* The longest ancestor of `name`, or `name` itself, that has an anchor. NULL if none has. */
const uint8_t *sr_anchors_closest(const sr_anchors *anchors, const uint8_t *name);

/* Whether we support a DS record's algorithm and digest (RFC 6840 5.2). Fills `ds` if so. */
bool sr_ds_is_usable(const sares_record *record, sares_ds *ds);

#endif
