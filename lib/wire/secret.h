/* A growing buffer for secrets: a fixed writer that is moved by hand, so that no copy is left. */
#ifndef SR_SECRET_H
#define SR_SECRET_H

#include "wire/writer.h"

/* Appends to a writer that began zero-initialised and is only written through this call. Returns
 * false, with nothing changed, for lack of memory. */
bool sr_secret_append(sr_writer *w, const void *data, size_t len);

/* Wipes all but the first `len` bytes. */
void sr_secret_truncate(sr_writer *w, size_t len);

/* Wipes and frees the memory, and leaves the writer empty. */
void sr_secret_clear(sr_writer *w);

#endif
