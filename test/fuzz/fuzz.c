#include "fuzz/fuzz.h"

#include <stdio.h>
#include <unistd.h>

#define SEPARATOR "\n==\n"
#define SEPARATOR_LEN (sizeof SEPARATOR - 1)

typedef struct {
    void *memory;
    sares_reply *reply;
} loan;

static sr_writer loans;

static void lend(loan item)
{
    sr_write(&loans, &item, sizeof item);
    MUST(!loans.failed);
}

bool fuzz_run(const uint8_t *data, size_t len)
{
    sr_reader input = sr_reader_over(data, len);
    bool accepted = len > 0 && fuzz_one(&input);
    for (size_t i = 0; i < loans.len / sizeof(loan); i++) {
        free(((loan *)loans.data)[i].memory);
        sares_reply_free(((loan *)loans.data)[i].reply);
    }
    sr_writer_clear(&loans);
    return accepted;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
    fuzz_run(data, len);
    return 0;
}

/* Not through `stderr`, which a target may have captured. */
void fuzz_fail(const char *file, int line, const char *condition)
{
    dprintf(STDERR_FILENO, "%s:%d: broken invariant: %s\n", file, line, condition);
    abort();
}

void *fuzz_alloc(size_t size)
{
    void *memory = calloc(1, size);
    MUST(memory != NULL);
    lend((loan){.memory = memory});
    return memory;
}

static void *copy_into(void *memory, sr_span data)
{
    return data.len > 0 ? memcpy(memory, data.data, data.len) : memory;
}

sr_span fuzz_copy(sr_span data)
{
    return (sr_span){copy_into(fuzz_alloc(data.len), data), data.len};
}

char *fuzz_text(sr_span data)
{
    return copy_into(fuzz_alloc(data.len + 1), data);
}

sr_span fuzz_piece(sr_reader *input)
{
    sr_reader ahead = *input;
    sr_span rest = sr_read_rest(&ahead);
    for (size_t len = 0; len + SEPARATOR_LEN <= rest.len; len++) {
        if (rest.data[len] == '\n' && memcmp(rest.data + len, SEPARATOR, SEPARATOR_LEN) == 0) {
            sr_read_span(input, len + SEPARATOR_LEN);
            return fuzz_copy((sr_span){rest.data, len});
        }
    }
    return fuzz_copy(sr_read_rest(input));
}

sares_reply *fuzz_reply(sr_span message)
{
    sares_reply *reply = NULL;
    sares_status status = sr_reply_parse(message, &reply);
    MUST(status == (reply != NULL ? SARES_OK : SARES_EMALFORMED));
    lend((loan){.reply = reply});
    return reply;
}

bool same_bytes(sr_span a, sr_span b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

bool same_record(const sares_record *a, const sares_record *b)
{
    return same_bytes((sr_span){a->owner, sares_name_len(a->owner)},
                      (sr_span){b->owner, sares_name_len(b->owner)}) &&
           a->type == b->type && a->rclass == b->rclass && a->ttl == b->ttl &&
           same_bytes(data_of(a), data_of(b));
}

bool is_printable(const char *text, const char *also)
{
    for (; *text != '\0'; text++)
        if ((*text < ' ' || *text > '~') && strchr(also, *text) == NULL)
            return false;
    return true;
}

bool succeeded(sares_status status, const sares_error *error)
{
    if (status == SARES_OK)
        return true;
    MUST(status != SARES_ENOMEM && error->status == status);
    MUST(error->message[0] != '\0' && is_printable(error->message, ""));
    return false;
}
