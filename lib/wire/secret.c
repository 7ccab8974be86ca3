#include "wire/secret.h"

#include <sares/common.h>
#include <stdlib.h>

bool sr_secret_append(sr_writer *w, const void *data, size_t len)
{
    if (len > w->capacity - w->len) {
        if (len > SIZE_MAX / 4 || w->len > SIZE_MAX / 4)
            return false;
        size_t capacity = w->len * 2 + len + 256;
        sr_writer larger = sr_writer_over(malloc(capacity), capacity);
        if (larger.data == NULL)
            return false;
        sr_write(&larger, w->data, w->len);
        sr_secret_clear(w);
        *w = larger;
    }
    sr_write(w, data, len);
    return true;
}

void sr_secret_truncate(sr_writer *w, size_t len)
{
    if (len < w->len) {
        sares_wipe(w->data + len, w->len - len);
        w->len = len;
    }
}

void sr_secret_clear(sr_writer *w)
{
    sr_secret_truncate(w, 0);
    free(w->data);
    *w = (sr_writer){0};
}
