/* Keeps docs/conformance.md honest, and shows the requirements on bytes that no other test does. */
#include "auth/key.h"
#include "support/process.h"

#include <openssl/hmac.h>
#include <sares/sares.h>

TEST(every_test_that_the_manual_cites_exists)
{
    size_t cited = 0;
    char *page = read_file(SOURCE_DIR "/docs/conformance.md");
    for (char *span = strtok(page, "`"); span != NULL; span = strtok(NULL, "`")) {
        char *name = strstr(span, ".c/");
        if (name == NULL)
            continue;
        name[2] = '\0';
        const char *source = read_file(format(SOURCE_DIR "/test/%s", span));
        CHECK_THAT(strstr(source, format("\nTEST(%s)\n", name + 3)) != NULL, "%s lacks %s", span,
                   name + 3);
        cited++;
    }
    CHECK(cited > 0);
}

TEST(a_generated_secret_is_as_long_as_the_digest)
{
    static const struct {
        const char *algorithm;
        size_t len;
    } cases[] = {{"hmac-sha1", 20}, {"hmac-sha256-128", 32}, {"hmac-sha512", 64}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_key *key;
        REQUIRE_OK(sares_key_generate("k", cases[i].algorithm, &key, NULL));
        CHECK_INT(key->secret_len, cases[i].len);
        sares_key_free(key);
    }
}

/* The parts of a reply that is only a header, signed by key "k." at time 1000. */
#define REPLY_HEADER "00008000000000000000"
#define ALGORITHM_AND_TIMERS "0b686d61632d736861323536000000000003e8012c"

/* `after` is a record to follow the TSIG, or empty. */
static sares_status verify_reply(sares_key *key, size_t mac_len, const char *after)
{
    sares_tsig *tsig;
    REQUIRE_OK(sares_tsig_new(key, &tsig));
    uint8_t request[128] = {0};
    size_t len = 12;
    REQUIRE_OK(sares_tsig_sign(tsig, request, &len, sizeof request, 1000));
    const char *request_mac = to_hex(request + len - 6 - 16, 16);

    const uint8_t *covered = from_hex(
        format("0010%s" REPLY_HEADER "0000016b0000ff00000000" ALGORITHM_AND_TIMERS "00000000",
               request_mac),
        &len);
    uint8_t mac[64] = {0};
    REQUIRE(HMAC(EVP_sha256(), key->secret, (int)key->secret_len, covered, len, mac, NULL) != NULL);
    const uint8_t *reply =
        from_hex(format(REPLY_HEADER "%04x016b0000fa00ff00000000%04zx" ALGORITHM_AND_TIMERS
                                     "%04zx%s000000000000%s",
                        *after ? 2 : 1, 29 + mac_len, mac_len, to_hex(mac, mac_len), after),
                 &len);
    sares_status status = sares_tsig_verify(tsig, reply, len, 1000, NULL);
    sares_tsig_free(tsig);
    return status;
}

TEST(a_mac_is_taken_from_the_keys_length_up_to_the_digests)
{
    sares_key *key;
    REQUIRE_OK(sares_key_generate("k", "hmac-sha256-128", &key, NULL));
    for (size_t len = 0; len <= 64; len++)
        CHECK_STATUS(verify_reply(key, len, ""),
                     len >= 16 && len <= 32 ? SARES_OK : SARES_EREPLY_FORMAT);
    sares_key_free(key);
}

TEST(a_tsig_must_be_the_last_record)
{
    sares_key *key;
    REQUIRE_OK(sares_key_generate("k", "hmac-sha256-128", &key, NULL));
    CHECK_STATUS(verify_reply(key, 16, "0000290200000000000000"), SARES_EREPLY_FORMAT);
    sares_key_free(key);
}

static sares_record record_of(const char *owner, uint16_t type, uint16_t rclass, const char *hex)
{
    size_t len;
    const uint8_t *rdata = from_hex(hex, &len);
    return (sares_record){(const uint8_t *)owner, rdata, 300, type, rclass, (uint16_t)len};
}

TEST(an_rrsig_covers_only_its_own_owner_class_and_type)
{
    const sares_record rrsig = record_of("\1a", SARES_TYPE_RRSIG, SARES_CLASS_IN,
                                         "00010f010000012c0000000200000001000100ff");
    const sares_record records[] = {record_of("\1a", SARES_TYPE_A, SARES_CLASS_IN, "c0000201"),
                                    record_of("\1b", SARES_TYPE_A, SARES_CLASS_IN, "c0000201"),
                                    record_of("\1a", SARES_TYPE_A, 3, "c0000201"),
                                    record_of("\1a", 999, SARES_CLASS_IN, "c0000201")};
    for (size_t i = 0; i < COUNT(records); i++) {
        sares_error error;
        CHECK_STATUS(sares_rrset_verify(&records[i], 1, &rrsig, NULL, 0, 1, NULL, &error),
                     SARES_EBOGUS);
        /* Only the first gets as far as the search for a key. */
        CHECK_CONTAINS(error.message, i == 0 ? "names no key" : "another name, type or class");
    }
}

TEST(pseudo_types_in_a_bitmap_are_ignored)
{
    uint8_t every_type[3 + 32] = {0, 0, 32};
    memset(every_type + 3, 0xff, 32);
    const sares_record record =
        record_of("\1a", SARES_TYPE_NSEC, SARES_CLASS_IN, to_hex(every_type, sizeof every_type));
    sares_nsec nsec;
    REQUIRE_OK(sares_nsec_read(&record, &nsec));
    for (uint16_t type = 0; type < 256; type++)
        CHECK_INT(sares_nsec_has_type(&nsec, type),
                  type > 0 && type < 128 && type != SARES_TYPE_OPT);
}
