/* Memory for the many small parts of one result, freed together. */
#ifndef SR_ARENA_H
#define SR_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/* Zero-initialised, it is empty. */
typedef struct {
    struct sr_arena_block *blocks;
    size_t left;
    bool failed; /* some allocation returned NULL */
} sr_arena;

/* Zeroed and aligned for any type. */
void *sr_arena_alloc(sr_arena *arena, size_t size);
void *sr_arena_copy(sr_arena *arena, const void *data, size_t size);
const char *sr_arena_text(sr_arena *arena, const char *text);
void sr_arena_clear(sr_arena *arena);

#endif
