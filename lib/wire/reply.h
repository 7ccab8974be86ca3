/* Making a sares_reply from a message. */
#ifndef SR_REPLY_H
#define SR_REPLY_H

#include "wire/message.h"

#include <sares/reply.h>

/* Fills in all but `verified`, `skew_s` and `server`. `scratch` is a growing writer that the caller
 * keeps from one message to the next. */
sares_status sr_reply_parse(sr_span message, sr_writer *scratch, sares_reply **reply);

/* The first record of `type` in `section`, at `owner` unless that is NULL. */
const sares_record *sr_section_find(sares_section section, const uint8_t *owner, uint16_t type);

#endif
