#include "base/arena.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* Small enough for malloc's fastest path. */
#define BLOCK_SIZE 992

struct sr_arena_block {
    struct sr_arena_block *next;
    alignas(max_align_t) char data[];
};

void *sr_arena_alloc(sr_arena *arena, size_t size)
{
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (arena->blocks == NULL || size > arena->left) {
        size_t capacity = size > BLOCK_SIZE ? size : BLOCK_SIZE;
        struct sr_arena_block *block = malloc(sizeof *block + capacity);
        if (block == NULL) {
            arena->failed = true;
            return NULL;
        }
        block->next = arena->blocks;
        arena->blocks = block;
        arena->left = capacity;
    }
    arena->left -= size;
    return memset(arena->blocks->data + arena->left, 0, size);
}

void *sr_arena_copy(sr_arena *arena, const void *data, size_t size)
{
    void *copy = sr_arena_alloc(arena, size);
    return copy != NULL && size > 0 ? memcpy(copy, data, size) : copy;
}

const char *sr_arena_text(sr_arena *arena, const char *text)
{
    return sr_arena_copy(arena, text, strlen(text) + 1);
}

void sr_arena_clear(sr_arena *arena)
{
    for (struct sr_arena_block *block = arena->blocks, *next; block != NULL; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (sr_arena){0};
}
