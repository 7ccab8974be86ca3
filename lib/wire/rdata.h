/* Record data in wire form, by the layouts in the table of types. */
#ifndef SR_RDATA_H
#define SR_RDATA_H

#include "wire/reader.h"
#include "wire/writer.h"

/* Appends to `out` the `rdata_len` octets at the cursor, which is over the whole message, with
 * names expanded, and steps past them. Empty data, and data of a type with no compressible name,
 * is copied unchecked. False if the message is too short, or if a type with compressible names is
 * malformed; `out` may then hold a part. Lack of room shows in `out`. */
bool sr_rdata_expand(sr_reader *message, uint16_t type, uint16_t rdata_len, sr_writer *out);

/* If not, a caller can borrow the data where it lies in the message. */
bool sr_rdata_may_be_compressed(uint16_t type);

/* Whether uncompressed data fits the type's layout. True for unknown types. */
bool sr_rdata_valid(uint16_t type, sr_span rdata);

/* NULL for valid data. Otherwise a static phrase that says what is wrong with `*field_name`. */
const char *sr_rdata_fault(uint16_t type, sr_span rdata, const char **field_name);

/* Lowers the names that are lower case in canonical form (RFC 4034 6.2, RFC 6840 5.1). It stops at
 * a malformed field. */
void sr_rdata_lower(uint16_t type, uint8_t *rdata, size_t len);

#endif
