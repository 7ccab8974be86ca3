/* Counts the blocks that sares, c-ares and OpenSSL hold, and makes their allocations fail. The
 * tests' own allocations go past all this. */
#ifndef TEST_HEAP_H
#define TEST_HEAP_H

#include <stdbool.h>

typedef enum {
    HEAP_SARES,
    HEAP_CARES,
    HEAP_OPENSSL,
    HEAP_COUNT
} heap_user;

long heap_blocks(heap_user user);

/* Held by all three. */
long heap_octets(void);

/* Fails the allocation of `user` that follows `granted` others, and if `lasting` all later ones. */
void heap_fail(heap_user user, long granted, bool lasting);

/* Ends that. Returns whether any allocation has failed. */
bool heap_recover(void);

#endif
