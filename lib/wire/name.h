/* Domain names on the wire and in text. A `const uint8_t *name` is always a valid wire name. */
#ifndef SR_NAME_H
#define SR_NAME_H

#include "wire/reader.h"
#include "wire/writer.h"

#include <sares/name.h>

#define SR_LABEL_MAX 63
#define SR_POINTER 0xC0 /* the top bits of a compression pointer */
#define SR_ROOT ((const uint8_t *)"")

/* Expands the name at the cursor, which must be over the message from its first byte. Returns
 * the name's length; on failure, the root's. */
size_t sr_read_name(sr_reader *r, uint8_t name[SARES_NAME_MAX]);

/* The same, but it borrows a name that is plain, or only a pointer to a plain one. Any other goes
 * in `spill`, which is fixed. The root on failure. */
const uint8_t *sr_borrow_name(sr_reader *r, sr_writer *spill);

/* Steps over plain labels and returns the octet that ends them: 0, or the first of a pointer. These
 * three are inline so that a parser's cursor can stay in registers. */
static inline uint8_t sr_skip_labels(sr_reader *r)
{
    size_t at = r->at;
    while (at < r->len && (uint8_t)(r->data[at] - 1) < SR_LABEL_MAX)
        at += 1 + (size_t)r->data[at];
    r->failed |= at - r->at >= SARES_NAME_MAX;
    sr_read_span(r, at - r->at);
    uint8_t end = sr_read_u8(r);
    r->failed |= end != 0 && end < SR_POINTER;
    return end;
}

/* Borrows a name that may not be compressed. The root on failure. */
static inline const uint8_t *sr_read_plain_name(sr_reader *r)
{
    size_t start = r->at;
    if (sr_skip_labels(r) != 0)
        r->failed = true;
    return r->failed ? SR_ROOT : r->data + start;
}

/* Steps over a name without following its pointer. */
static inline void sr_skip_name(sr_reader *r)
{
    if (sr_reader_left(r) >= 2 && r->data[r->at] >= SR_POINTER)
        r->at += 2; /* as nearly every owner is */
    else if (sr_skip_labels(r) != 0)
        sr_read_u8(r);
}

static inline void sr_write_name(sr_writer *w, const uint8_t *name)
{
    sr_write(w, name, sares_name_len(name));
}

static inline void sr_name_copy(uint8_t to[SARES_NAME_MAX], const uint8_t *from)
{
    memmove(to, from, sares_name_len(from));
}

/* The name without its first label. Not for the root. */
static inline const uint8_t *sr_name_parent(const uint8_t *name)
{
    return name + 1 + name[0];
}

/* Not counting the root. */
size_t sr_name_labels(const uint8_t *name);

void sr_name_lower(uint8_t *name);

/* Whether `name` is `zone` or lies below it. */
bool sr_name_within(const uint8_t *name, const uint8_t *zone);

/* Decodes the character or escape at `text[*at]` and steps past it. -1 for a broken escape. */
int sr_unescape(const char *text, size_t len, size_t *at);

/* sares_name_parse for `len` characters. Returns NULL, or a static phrase that says what is wrong.
 * `absolute`, unless NULL, tells whether the text ended with a dot. */
const char *sr_name_from_text(const char *text, size_t len, const uint8_t *origin,
                              uint8_t name[SARES_NAME_MAX], bool *absolute);

/* sares_name_parse, with `absolute` as above. */
sares_status sr_name_parse(const char *text, const uint8_t *origin, uint8_t name[SARES_NAME_MAX],
                           bool *absolute, sares_error *error);

/* Writes the text of sares_name_format, unterminated, and returns its length. */
size_t sr_name_to_text(const uint8_t *name, char text[SARES_NAME_TEXT_MAX]);

/* The name as text, in storage that lasts to the end of the enclosing block. */
#define SR_NAME_TEXT(name) sares_name_format(name, (char[SARES_NAME_TEXT_MAX]){0})

#endif
