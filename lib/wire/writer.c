#include "wire/writer.h"

#include <stdlib.h>

void sr_writer_clear(sr_writer *w)
{
    if (!w->fixed)
        free(w->data);
    *w = (sr_writer){0};
}

bool sr_writer_grow(sr_writer *w, size_t more)
{
    uint8_t *data = NULL;
    size_t capacity = w->capacity > 0 ? w->capacity * 2 : 256;
    if (!w->fixed && more < SIZE_MAX / 4 && w->len < SIZE_MAX / 4) {
        if (capacity < w->len + more)
            capacity = w->len + more;
        data = realloc(w->data, capacity);
    }
    if (data == NULL) {
        w->failed = true;
        return false;
    }
    w->data = data;
    w->capacity = capacity;
    return true;
}
