/* Keeps docs/errors.md in step with the statuses. */
#include "support/process.h"

#define STATUS(name, value, kind, message) SARES_##name,
static const sares_status statuses[] = {SARES_STATUS_MAP(STATUS)};

static const char *const headings[] = {
    [SARES_KIND_SUCCESS] = "Success: exit 0\n",
    [SARES_KIND_NOT_FOUND] = "Not found: exit 1\n",
    [SARES_KIND_INPUT] = "Bad input: exit 2\n",
    [SARES_KIND_SERVER_REJECTED] = "The server rejected our signature: exit 3\n",
    [SARES_KIND_REPLY_REJECTED] = "We rejected the reply: exit 3\n",
    [SARES_KIND_NO_ANSWER] = "No usable answer: exit 4\n",
    [SARES_KIND_CREDENTIALS] = "Nothing to sign with: exit 3\n",
    [SARES_KIND_UPDATE] = "An update was sent: exit 2 from `sares-update`\n"};

TEST(the_manual_has_a_row_for_each_status_under_its_kind)
{
    const char *page = read_file(SOURCE_DIR "/docs/errors.md");
    CHECK_INT(count_of(page, "\n| `"), COUNT(statuses));
    for (size_t i = 0; i < COUNT(statuses); i++) {
        sares_kind kind = sares_status_kind(statuses[i]);
        REQUIRE(kind < COUNT(headings));
        const char *section = strstr(page, format("## %s", headings[kind]));
        REQUIRE(section != NULL);
        const char *name = sares_status_name(statuses[i]);
        const char *row = strstr(section, format("\n| `%s` |", name));
        const char *next = strstr(section, "\n## ");
        CHECK_THAT(row != NULL && (next == NULL || row < next), "no %s under %s", name,
                   headings[kind]);
    }
}
