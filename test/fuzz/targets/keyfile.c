/* Key files. The pieces of the input are a file, the name to look for, and optionally a K*.private
 * file, which makes the first its K*.key, with the stem of their file names. */
#include "auth/key.h"
#include "fuzz/fuzz.h"

#include <sares/tsig.h>
#include <stdio.h>
#include <unistd.h>

/* The seeds' secrets start so. Wherever a mutation moves that, no message may repeat it. */
#define SECRET_START "SeCrEtSeCrEt"
#define STEM_MAX 240

static char folder[] = "/tmp/sares-fuzz-XXXXXX";

static void check_written_forms(const sares_key *key)
{
    for (sares_key_form form = SARES_KEY_BIND; form <= SARES_KEY_NSD; form++) {
        char text[SARES_KEY_TEXT_MAX];
        sares_error error;
        if (!succeeded(sares_key_format(key, form, text, &error), &error)) {
            MUST(error.status == SARES_EUNSUPPORTED);
            continue;
        }
        sares_key *back;
        MUST(is_printable(text, "\t\n"));
        MUST(sares_key_parse(text, strlen(text), NULL, &back, NULL) == SARES_OK);
        MUST(strcmp(sares_key_name(key), sares_key_name(back)) == 0);
        MUST(strcmp(sares_key_algorithm(key), sares_key_algorithm(back)) == 0);
        MUST(same_bytes((sr_span){key->secret, key->secret_len},
                        (sr_span){back->secret, back->secret_len}));
        sares_key_free(back);
    }
}

static void check_signing(sares_key *key)
{
    size_t len = SR_HEADER_LEN;
    size_t capacity = len + sares_tsig_overhead(key);
    uint8_t *message = fuzz_alloc(capacity);
    sares_tsig *tsig;
    MUST(sares_tsig_new(key, &tsig) == SARES_OK);
    sares_status status = sares_tsig_sign(tsig, message, &len, capacity, 1);
    MUST(status == (sr_key_can_sign(key) ? SARES_OK : SARES_EINVAL));
    MUST(status != SARES_OK || sares_tsig_resume(tsig, message, len) == SARES_OK);
    sares_tsig_free(tsig);
}

static bool check_result(sares_status status, sares_key *key, const sares_error *error,
                         const char *wanted)
{
    MUST((status == SARES_OK) == (key != NULL));
    if (!succeeded(status, error)) {
        MUST(sares_status_kind(status) == SARES_KIND_INPUT);
        MUST(strstr(error->message, SECRET_START) == NULL);
        return false;
    }
    uint8_t name[SARES_NAME_MAX];
    MUST(sares_name_parse(wanted ? wanted : sares_key_name(key), NULL, name, NULL) == SARES_OK);
    MUST(sares_name_equal(name, key->name) && is_printable(sares_key_name(key), ""));
    MUST(key->pair != NULL || key->secret_len > 0);
    check_written_forms(key);
    check_signing(key);
    sares_key_free(key);
    return true;
}

static void remove_folder(void)
{
    rmdir(folder);
}

static char *store(const char *stem, const char *suffix, sr_span contents)
{
    static bool made;
    if (!made)
        MUST(mkdtemp(folder) != NULL && atexit(remove_folder) == 0);
    made = true;
    size_t size = sizeof folder + strlen(stem) + strlen("/K.") + strlen(suffix);
    char *path = fuzz_alloc(size);
    snprintf(path, size, "%s/K%s.%s", folder, stem, suffix);
    FILE *file = fopen(path, "wb");
    MUST(file != NULL && fwrite(contents.data, 1, contents.len, file) == contents.len);
    MUST(fclose(file) == 0);
    return path;
}

bool fuzz_one(sr_reader *input)
{
    sr_span file = fuzz_piece(input);
    const char *wanted = fuzz_text(fuzz_piece(input));
    sr_span private_half = fuzz_piece(input);
    const char *stem = fuzz_text(fuzz_piece(input));
    if (strchr(stem, '/') != NULL || strlen(stem) > STEM_MAX || strstr(stem, SECRET_START) != NULL)
        return false;
    if (wanted[0] == '\0')
        wanted = NULL;
    sares_key *key;
    sares_error error;
    sares_status status;
    if (private_half.len == 0) {
        status = sares_key_parse(file.data, file.len, wanted, &key, &error);
    } else {
        const char *paths[] = {store(stem, "key", file), store(stem, "private", private_half)};
        status = sares_key_load(paths[1], wanted, &key, &error);
        MUST(unlink(paths[0]) == 0 && unlink(paths[1]) == 0);
    }
    return check_result(status, key, &error, wanted);
}
