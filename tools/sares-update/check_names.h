/* The check-names rules: where a record must have a host name (RFC 952, RFC 1123) or a mailbox. */
#ifndef UPDATE_CHECK_NAMES_H
#define UPDATE_CHECK_NAMES_H

#include <sares/sares.h>

/* `record` must be well formed, as one from sares_record_parse is. */
sares_status check_names(const sares_record *record, sares_error *error);

#endif
