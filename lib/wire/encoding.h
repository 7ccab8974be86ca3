/* Base64 and hexadecimal (RFC 4648). */
#ifndef SR_ENCODING_H
#define SR_ENCODING_H

#include "wire/reader.h"
#include "wire/writer.h"

void sr_write_base64(sr_writer *w, sr_span data);

/* In upper case. */
void sr_write_hex(sr_writer *w, sr_span data);

/* These skip spaces, tabs and line ends, and return false if the text is not in the encoding.
 * Lack of room shows in the writer. */
bool sr_decode_base64(sr_writer *w, const char *text, size_t len);
bool sr_decode_hex(sr_writer *w, const char *text, size_t len);

#endif
