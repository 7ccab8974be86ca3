/* The test programs' main function and the support declared in check.h. Arguments, if any, select
 * the tests whose "suite/name" contains one of them. */
#include "support/check.h"

#include <CUnit/Basic.h>
#include <stdarg.h>

static struct {
    const char *file, *name;
    CU_TestFunc run;
} tests[1024];
static size_t test_count;
static void **scratch_blocks;
static size_t scratch_count;
static char folder[] = "/tmp/sares-test-XXXXXX";

void test_register(const char *file, const char *name, CU_TestFunc test)
{
    if (test_count == COUNT(tests))
        abort();
    tests[test_count].file = strrchr(file, '/') + 1;
    tests[test_count].name = name;
    tests[test_count++].run = test;
}

bool check(bool passed, const char *file, unsigned line, const char *format, ...)
{
    char text[4096] = "";
    if (!passed) {
        va_list args;
        va_start(args, format);
        vsnprintf(text, sizeof text, format, args);
        va_end(args);
    }
    return CU_assertImplementation(passed, line, text, file, "", CU_FALSE);
}

bool check_int(long long actual, long long expected, const char *what, const char *file,
               unsigned line)
{
    return check(actual == expected, file, line, "%s is %lld, not %lld", what, actual, expected);
}

bool check_status(sares_status actual, sares_status expected, const char *what, const char *file,
                  unsigned line)
{
    return check(actual == expected, file, line, "%s is %s, not %s", what,
                 sares_status_name(actual), sares_status_name(expected));
}

bool check_text(const char *actual, const char *expected, bool whole, const char *file,
                unsigned line)
{
    bool passed = actual && (whole ? !strcmp(actual, expected) : strstr(actual, expected) != NULL);
    return check(passed, file, line, "expected %s\"%s\", got \"%s\"", whole ? "" : "a text with ",
                 expected, actual ? actual : "(null)");
}

void abandon_test(void)
{
    CU_FAIL_FATAL("the test cannot go on");
    abort();
}

void *scratch(size_t size)
{
    scratch_blocks = realloc(scratch_blocks, (scratch_count + 1) * sizeof *scratch_blocks);
    void *block = calloc(1, size ? size : 1);
    if (!scratch_blocks || !block)
        abort();
    return scratch_blocks[scratch_count++] = block;
}

static void free_scratch(void)
{
    while (scratch_count > 0)
        free(scratch_blocks[--scratch_count]);
}

char *format(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
    va_end(args);
    char *text = scratch(size);
    va_start(args, format);
    vsnprintf(text, size, format, args);
    va_end(args);
    return text;
}

uint8_t *from_hex(const char *hex, size_t *len)
{
    *len = strlen(hex) / 2;
    uint8_t *data = scratch(*len);
    for (size_t i = 0; i < *len; i++)
        data[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    return data;
}

char *to_hex(const uint8_t *data, size_t len)
{
    char *hex = scratch(2 * len + 1);
    for (size_t i = 0; i < len; i++)
        snprintf(hex + 2 * i, 3, "%02x", data[i]);
    return hex;
}

char *read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    REQUIRE(file != NULL);
    fseek(file, 0, SEEK_END);
    size_t size = (size_t)ftell(file);
    rewind(file);
    char *text = scratch(size + 1);
    size_t got = fread(text, 1, size, file);
    fclose(file);
    REQUIRE(got == size);
    return text;
}

const char *temporary_folder(void)
{
    return folder;
}

char *write_file(const char *name, const void *data, size_t len)
{
    char *path = format("%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    REQUIRE(file != NULL);
    size_t written = fwrite(data, 1, len, file);
    REQUIRE(fclose(file) == 0 && written == len);
    return path;
}

static bool selected(size_t test, int argc, char **argv)
{
    const char *full = format("%s/%s", tests[test].file, tests[test].name);
    for (int i = 1; i < argc; i++)
        if (strstr(full, argv[i]))
            return true;
    return argc == 1;
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IONBF, 0);
    if (CU_initialize_registry() != CUE_SUCCESS || !mkdtemp(folder))
        return 1;
    for (size_t i = 0; i < test_count; i++) {
        if (!selected(i, argc, argv))
            continue;
        CU_pSuite suite = CU_get_suite(tests[i].file);
        if (!suite)
            suite =
                CU_add_suite_with_setup_and_teardown(tests[i].file, NULL, NULL, NULL, free_scratch);
        CU_add_test(suite, tests[i].name, tests[i].run);
    }
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    bool passed = CU_get_number_of_failures() == 0 && CU_get_number_of_tests_run() > 0;
    CU_cleanup_registry();
    if (system(format("rm -rf '%s'", folder)) != 0)
        passed = false;
    free_scratch();
    free(scratch_blocks);
    return passed ? 0 : 1;
}
