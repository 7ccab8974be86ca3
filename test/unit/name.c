/* Domain names, record comparison and server addresses. */
#include "wire/name.h"

#include "base/address.h"
#include "support/check.h"
#include <sares/record.h>

TEST(text_converts_both_ways)
{
    const uint8_t *origin = (const uint8_t *)"\004zone";
    const char *cases[][2] = {{".", "."},
                              {"@", "zone."},
                              {"a", "a.zone."},
                              {"A.b.", "A.b."},
                              {"a\\.b.", "a\\.b."},
                              {"a\\.", "a\\..zone."},
                              {"\\065\\ \\000\\255.", "A\\032\\000\\255."},
                              {"$a;\"().", "\\$a\\;\\\"\\(\\)."}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        uint8_t name[SARES_NAME_MAX];
        if (CHECK_OK(sares_name_parse(cases[i][0], origin, name, NULL)))
            CHECK_TEXT(SR_NAME_TEXT(name), cases[i][1]);
    }
}

TEST(bad_text_is_refused_with_its_cause)
{
    const char *label = format("%063d", 0);
    const char *cases[][2] = {{"", "empty"},
                              {"a..b", "a label is empty"},
                              {".a", "a label is empty"},
                              {"a b", "unescaped space"},
                              {"a\033", "a\\027"},
                              {"a\\", "broken escape"},
                              {"\\25", "broken escape"},
                              {"\\256", "broken escape"},
                              {format("%s0", label), "63 octets"},
                              {format("%s.%s.%s.%.62s", label, label, label, label), "255 octets"}};
    uint8_t name[SARES_NAME_MAX];
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_error error = {0};
        CHECK_STATUS(sares_name_parse(cases[i][0], NULL, name, &error), SARES_ESYNTAX);
        CHECK_CONTAINS(error.message, cases[i][1]);
    }
    CHECK_OK(
        sares_name_parse(format("%s.%s.%s.%.61s", label, label, label, label), NULL, name, NULL));
    CHECK_INT(sares_name_len(name), SARES_NAME_MAX);
}

TEST(pointers_lead_backward_and_end)
{
    const struct {
        const char *hex;
        size_t at;
        const char *text;
    } cases[] = {{"0161000162c000", 3, "b.a."},
                 {"c000", 0, NULL},
                 {"c00200", 0, NULL},
                 {"0161c000", 0, NULL},
                 {"00c0", 1, NULL},
                 {"4000", 0, NULL},
                 {"0261", 0, NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sr_reader r = {.at = cases[i].at};
        r.data = from_hex(cases[i].hex, &r.len);
        uint8_t name[SARES_NAME_MAX];
        sr_read_name(&r, name);
        CHECK_INT(sr_reader_done(&r), cases[i].text != NULL);
        CHECK_TEXT(SR_NAME_TEXT(name), cases[i].text ? cases[i].text : ".");
    }
}

TEST(server_addresses_take_optional_ports)
{
    const char *cases[][2] = {{"192.0.2.1", "192.0.2.1:53"},
                              {"192.0.2.1:5300", "192.0.2.1:5300"},
                              {"::1", "[::1]:53"},
                              {"[::1]", "[::1]:53"},
                              {"[::1]:7", "[::1]:7"},
                              {"192.0.2.1:0", NULL},
                              {"192.0.2.1:65536", NULL},
                              {"192.0.2", NULL},
                              {"[::1", NULL},
                              {"ns.test", NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sr_address address;
        char text[SARES_ADDRESS_TEXT_MAX];
        sares_status status =
            sr_address_parse(cases[i][0], strlen(cases[i][0]), 53, &address, NULL);
        if (CHECK_INT(status == SARES_OK, cases[i][1] != NULL) && cases[i][1])
            CHECK_TEXT(sr_address_format(&address, text), cases[i][1]);
    }
}

TEST(records_compare_in_canonical_form_and_without_their_ttl)
{
    const struct {
        const char *a, *b;
        bool equal;
    } cases[] = {{"a. 1 MX 1 mail.", "A. 2 MX 1 MAIL.", true},
                 {"a. MX 1 mail.", "a. MX 2 mail.", false},
                 {"a. MX 65 mail.", "a. MX 97 mail.", false},
                 {"a. TXT x", "a. TXT X", false},
                 {"a. TXT x", "b. TXT x", false},
                 {"a. TXT x", "a. SPF x", false},
                 {format("a. TYPE999 \\# 2000 %04000d", 0),
                  format("a. TYPE999 \\# 2000 %04000d", 1), false}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_record *a, *b, *copy;
        REQUIRE_OK(sares_record_parse(cases[i].a, NULL, 0, &a, NULL));
        REQUIRE_OK(sares_record_parse(cases[i].b, NULL, 0, &b, NULL));
        REQUIRE_OK(sares_record_copy(a, &copy));
        CHECK(sares_record_equal(a, copy));
        sares_record_free(a);
        CHECK_INT(sares_record_equal(copy, b), cases[i].equal);
        sares_record_free(b);
        sares_record_free(copy);
    }
}
