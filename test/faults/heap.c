#include "faults/heap.h"

#include <ares.h>
#include <errno.h>
#include <malloc.h>
#include <openssl/crypto.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

static atomic_long blocks[HEAP_COUNT], octets;
static struct failure_plan {
    bool armed, lasting, struck;
    heap_user user;
    long granted;
} plan;

/* Relaxed, so that counting does not order the threads and hide their races. */
static long add(atomic_long *counter, long change)
{
    return atomic_fetch_add_explicit(counter, change, memory_order_relaxed);
}

long heap_blocks(heap_user user)
{
    return add(&blocks[user], 0);
}

long heap_octets(void)
{
    return add(&octets, 0);
}

void heap_fail(heap_user user, long granted, bool lasting)
{
    plan = (struct failure_plan){true, lasting, false, user, granted};
}

bool heap_recover(void)
{
    plan.armed = false;
    return plan.struck;
}

static bool must_fail(heap_user user)
{
    if (!plan.armed || plan.user != user || plan.granted-- > 0 || (plan.struck && !plan.lasting))
        return false;
    plan.struck = true;
    errno = ENOMEM;
    return true;
}

static void count(heap_user user, void *block, long sign)
{
    if (block == NULL)
        return;
    add(&blocks[user], sign);
    add(&octets, sign * (long)malloc_usable_size(block));
}

static void *resize(heap_user user, void *block, size_t size)
{
    if (must_fail(user))
        return NULL;
    count(user, block, -1);
    block = realloc(block, size);
    count(user, block, 1);
    return block;
}

static void release(heap_user user, void *block)
{
    count(user, block, -1);
    free(block);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chooses these names. */
void *__wrap_malloc(size_t size)
{
    return resize(HEAP_SARES, NULL, size);
}

void *__wrap_calloc(size_t number, size_t size)
{
    void *block = __wrap_malloc(number * size);
    return block ? memset(block, 0, number * size) : NULL;
}

void *__wrap_realloc(void *block, size_t size)
{
    return resize(HEAP_SARES, block, size);
}

char *__wrap_strndup(const char *text, size_t limit)
{
    size_t len = strnlen(text, limit);
    char *copy = __wrap_calloc(len + 1, 1);
    return copy ? memcpy(copy, text, len) : NULL;
}

char *__wrap_strdup(const char *text)
{
    return __wrap_strndup(text, strlen(text));
}

void __wrap_free(void *block)
{
    release(HEAP_SARES, block);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

static void *cares_realloc(void *block, size_t size)
{
    block = resize(HEAP_CARES, block, size);
#ifdef __SANITIZE_ADDRESS__
    /* Some versions leak when they lack memory, so only the count of blocks judges them then. */
    if (block != NULL && plan.armed && plan.user == HEAP_CARES)
        __lsan_ignore_object(block);
#endif
    return block;
}

static void *cares_malloc(size_t size)
{
    return cares_realloc(NULL, size);
}

static void cares_free(void *block)
{
    release(HEAP_CARES, block);
}

static void *openssl_realloc(void *block, size_t size, const char *file, int line)
{
    (void)file, (void)line;
    return resize(HEAP_OPENSSL, block, size);
}

static void *openssl_malloc(size_t size, const char *file, int line)
{
    return openssl_realloc(NULL, size, file, line);
}

static void openssl_free(void *block, const char *file, int line)
{
    (void)file, (void)line;
    release(HEAP_OPENSSL, block);
}

__attribute__((constructor)) static void install(void)
{
    if (ares_library_init_mem(ARES_LIB_INIT_ALL, cares_malloc, cares_free, cares_realloc) != 0 ||
        !CRYPTO_set_mem_functions(openssl_malloc, openssl_realloc, openssl_free))
        abort();
}
