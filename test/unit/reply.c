/* Taking a message apart, where names are borrowed from it or expanded beside it. */
#include "wire/reply.h"
#include "support/check.h"

#define MX_RECORD_LEN 20

/* A question for a name of 251 octets, and MX records whose two names are a letter before it. */
static sr_span message_of_long_names(uint16_t count)
{
    sr_writer w = sr_writer_over(scratch(SR_MESSAGE_MAX), SR_MESSAGE_MAX);
    uint8_t name[SARES_NAME_MAX] = {0};
    for (size_t at = 0; at < 250; at += 50)
        *(uint8_t *)memset(name + at, 'n', 50) = 49;
    sr_write_header(&w, (sr_header){.qdcount = 1, .ancount = count});
    sr_write_question(&w, name, SARES_TYPE_MX, SARES_CLASS_IN);
    for (uint16_t i = 0; i < count; i++) {
        uint8_t letter = 'a' + i % 26;
        const uint8_t record[MX_RECORD_LEN] = {
            1, letter, 0xC0, 12, 0,      SARES_TYPE_MX, 0, 1,      0,    0,
            0, 9,      0,    6,  i >> 8, i & 255,       1, letter, 0xC0, 12};
        sr_write(&w, record, sizeof record);
    }
    REQUIRE(!w.failed);
    return (sr_span){w.data, w.len};
}

TEST(names_may_expand_to_many_times_the_message)
{
    const uint16_t counts[] = {1, 2, 3, 5, 6, 7, 40, 41, 3000};
    for (size_t c = 0; c < COUNT(counts); c++) {
        sr_span message = message_of_long_names(counts[c]);
        sares_reply *reply = NULL;
        REQUIRE_OK(sr_reply_parse(message, &reply));
        REQUIRE(reply->answer.count == counts[c]);
        for (size_t i = 0; i < counts[c]; i++) {
            const sares_record *mx = &reply->answer.records[i];
            REQUIRE(mx->rdata_len == 2 + 253 && sr_get_u16(mx->rdata) == i &&
                    mx->owner[1] == 'a' + i % 26 && sares_name_equal(mx->owner, mx->rdata + 2) &&
                    sares_name_equal(sr_name_parent(mx->owner), message.data + SR_HEADER_LEN));
        }
        sares_reply_free(reply);
        message.len--;
        CHECK_STATUS(sr_reply_parse(message, &reply), SARES_EMALFORMED);
    }
}

TEST(a_reply_outlives_its_message)
{
    size_t len;
    uint8_t *message = from_hex("00008000000100010000000001610000010001"
                                "c00c00010001000000090004c0000201",
                                &len);
    sares_reply *reply = NULL;
    REQUIRE_OK(sr_reply_parse((sr_span){message, len}, &reply));
    memset(message, 0xFF, len);
    char text[64];
    CHECK_OK(sares_record_format(reply->answer.records, 0, text, sizeof text, NULL));
    CHECK_TEXT(text, "a.\t9\tIN\tA\t192.0.2.1");
    sares_reply_free(reply);
}
