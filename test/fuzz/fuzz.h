/* What the fuzz targets share. Each defines fuzz_one, and aborts when an invariant is broken. */
#ifndef TEST_FUZZ_H
#define TEST_FUZZ_H

#include "base/error.h"
#include "wire/reply.h"

#include <stdlib.h>

/* Returns whether the input was good enough to get through the code under test. */
bool fuzz_one(sr_reader *input);

/* Runs fuzz_one, then frees what the functions below have handed out. */
bool fuzz_run(const uint8_t *data, size_t len);

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
#define MUST(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

/* Memory of exactly this size, so that a sanitizer sees any step past its end. */
void *fuzz_alloc(size_t size);
sr_span fuzz_copy(sr_span data);
char *fuzz_text(sr_span data);

/* A copy of the input up to the next "\n==\n". Unlike a length, a separator survives mutation. */
sr_span fuzz_piece(sr_reader *input);

/* NULL if the message is malformed. */
sares_reply *fuzz_reply(sr_span message);

bool same_bytes(sr_span a, sr_span b);
bool same_record(const sares_record *a, const sares_record *b);

/* Whether `text` has only printable ASCII and the characters of `also`. */
bool is_printable(const char *text, const char *also);

/* Checks the error that came with `status`, and returns whether that is SARES_OK. */
bool succeeded(sares_status status, const sares_error *error);

static inline sr_span data_of(const sares_record *record)
{
    return (sr_span){record->rdata, record->rdata_len};
}

#endif
