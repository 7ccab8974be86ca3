/* The cursor that writes bytes or text, into the caller's buffer or one that grows. Like the
 * reader it remembers its first failure: no room, or no memory. */
#ifndef SR_WRITER_H
#define SR_WRITER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Zero-initialised, it is empty and grows on the heap until sr_writer_clear. Growing leaves old
 * copies unwiped, so secrets belong in fixed writers. */
typedef struct {
    uint8_t *data;
    size_t len;
    size_t capacity;
    bool fixed;
    bool failed;
} sr_writer;

static inline void sr_put_u16(uint8_t *p, uint16_t value)
{
    p[0] = (uint8_t)(value >> 8);
    p[1] = (uint8_t)value;
}

static inline void sr_put_u32(uint8_t *p, uint32_t value)
{
    sr_put_u16(p, (uint16_t)(value >> 16));
    sr_put_u16(p + 2, (uint16_t)value);
}

static inline void sr_put_u48(uint8_t *p, uint64_t value)
{
    sr_put_u16(p, (uint16_t)(value >> 32));
    sr_put_u32(p + 2, (uint32_t)value);
}

static inline sr_writer sr_writer_over(void *buffer, size_t capacity)
{
    return (sr_writer){.data = buffer, .capacity = capacity, .fixed = true};
}

/* Frees a growing writer's memory and leaves it empty. */
void sr_writer_clear(sr_writer *w);

/* The slow path of sr_writer_room. */
bool sr_writer_grow(sr_writer *w, size_t more);

/* Where the next `len` bytes would go, or NULL. The caller advances `w->len` by what it uses. */
static inline uint8_t *sr_writer_room(sr_writer *w, size_t len)
{
    if (w->failed || ((w->data == NULL || len > w->capacity - w->len) && !sr_writer_grow(w, len)))
        return NULL;
    return w->data + w->len;
}

static inline void sr_write(sr_writer *w, const void *data, size_t len)
{
    uint8_t *room = len > 0 ? sr_writer_room(w, len) : NULL;
    if (room != NULL) {
        memcpy(room, data, len);
        w->len += len;
    }
}

static inline void sr_write_u8(sr_writer *w, uint8_t value)
{
    sr_write(w, &value, 1);
}

static inline void sr_write_u16(sr_writer *w, uint16_t value)
{
    uint8_t bytes[2];
    sr_put_u16(bytes, value);
    sr_write(w, bytes, sizeof bytes);
}

static inline void sr_write_u32(sr_writer *w, uint32_t value)
{
    uint8_t bytes[4];
    sr_put_u32(bytes, value);
    sr_write(w, bytes, sizeof bytes);
}

/* Without the terminator. */
static inline void sr_write_text(sr_writer *w, const char *text)
{
    sr_write(w, text, strlen(text));
}

#endif
