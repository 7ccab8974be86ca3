/* The signer and the verifier, against exchanges captured from real servers. */
#include "support/vectors.h"
#include "wire/message.h"

#include <sares/tsig.h>

typedef struct {
    sares_tsig *tsig;
    sares_key *key;
    int64_t now;
    uint8_t *request;
    size_t request_len;
    size_t count;
    uint8_t *replies[128];
    size_t lens[128];
} capture;

static capture open_capture(const json_t *vector)
{
    capture c = {.now = number_member(vector, "verify_at")};
    size_t secret_len;
    const uint8_t *secret = from_base64(text_member(vector, "secret"), &secret_len);
    REQUIRE_OK(sares_key_new(text_member(vector, "key_name"), text_member(vector, "algorithm"),
                             secret, secret_len, &c.key, NULL));
    /* One capture has a MAC too short to be allowed, and then the key keeps its full length. */
    size_t mac_size = (size_t)number_member(vector, "request_mac_size");
    CHECK_INT(sares_key_set_truncation(c.key, mac_size, mac_size) == SARES_OK, mac_size >= 10);
    REQUIRE_OK(sares_tsig_new(c.key, &c.tsig));
    c.request = from_hex(text_member(vector, "request"), &c.request_len);
    const json_t *replies = json_object_get(vector, "responses");
    for (; c.count < json_array_size(replies); c.count++)
        c.replies[c.count] =
            from_hex(json_string_value(json_array_get(replies, c.count)), &c.lens[c.count]);
    return c;
}

static void close_capture(capture *c)
{
    sares_tsig_free(c->tsig);
    sares_key_free(c->key);
}

static json_t *all_vectors(void)
{
    return load_vectors(SOURCE_DIR "/test/data/tsig-vectors.json");
}

static capture capture_named(const char *id)
{
    json_t *vectors = all_vectors();
    size_t at = 0;
    while (at < json_array_size(vectors) &&
           strcmp(text_member(json_array_get(vectors, at), "id"), id) != 0)
        at++;
    REQUIRE(at < json_array_size(vectors));
    capture c = open_capture(json_array_get(vectors, at));
    json_decref(vectors);
    return c;
}

static sares_status verify_all(const capture *c, sares_tsig_info *info)
{
    REQUIRE_OK(sares_tsig_resume(c->tsig, c->request, c->request_len));
    sares_status status = sares_tsig_verify(c->tsig, c->replies[0], c->lens[0], c->now, info);
    for (size_t i = 1; i < c->count && (status == SARES_OK || status == SARES_EPENDING); i++)
        status = sares_tsig_verify_next(c->tsig, c->replies[i], c->lens[i], c->now, info);
    return status == SARES_OK || status == SARES_EPENDING ? sares_tsig_finish(c->tsig) : status;
}

static const char *verdict_of(const capture *c, sares_status status, const sares_tsig_info *info)
{
    if (sares_status_kind(status) == SARES_KIND_SERVER_REJECTED)
        return info->authenticated ? "signed-error" : "unsigned-error";
    if (status == SARES_EREPLY_UNSIGNED)
        return c->count > 1 ? "unsigned-last" : "no-tsig";
    return status == SARES_OK ? "ok" : status == SARES_EREPLY_TIME ? "bad-time" : "other";
}

TEST(every_vector_gives_its_verdict)
{
    json_t *vectors = all_vectors();
    CHECK_INT(json_array_size(vectors), 121);
    size_t index;
    json_t *vector;
    json_array_foreach (vectors, index, vector) {
        const json_t *expect = json_object_get(vector, "expect");
        capture c = open_capture(vector);
        sares_tsig_info info;
        sares_status status = verify_all(&c, &info);
        CHECK_THAT(!strcmp(verdict_of(&c, status, &info), text_member(expect, "verdict")), "%s: %s",
                   text_member(vector, "id"), sares_status_name(status));
        CHECK_INT(info.rcode, number_member(expect, "rcode"));
        CHECK_INT(info.tsig_error, number_member(expect, "tsig_error"));
        CHECK_INT(info.mac_size, number_member(expect, "mac_size"));
        if (status == SARES_EBADTIME)
            CHECK_INT(info.server_time, number_member(expect, "server_time"));
        close_capture(&c);
    }
    json_decref(vectors);
}

/* The captured request without its TSIG, in a buffer with `capacity` octets. */
static uint8_t *unsigned_request(const capture *c, size_t capacity, size_t *len)
{
    sr_outline outline;
    REQUIRE(sr_message_outline((sr_span){c->request, c->request_len}, &outline));
    *len = outline.last_record_at;
    uint8_t *message = memcpy(scratch(capacity), c->request, *len);
    sr_message_count_additional(message, -1);
    return message;
}

TEST(signing_gives_the_bytes_that_bind_accepted)
{
    const char *ids[] = {"query-md5",
                         "query-sha1",
                         "query-sha224",
                         "query-sha256",
                         "query-sha384",
                         "query-sha512",
                         "query-long-secret",
                         "edns",
                         "update",
                         "truncated-md5-80",
                         "truncated-sha1-96",
                         "truncated-sha256-128",
                         "truncated-sha512-256"};
    for (size_t i = 0; i < COUNT(ids); i++) {
        capture c = capture_named(format("bind/%s", ids[i]));
        size_t len;
        uint8_t *message = unsigned_request(&c, c.request_len, &len);
        CHECK_INT(len + sares_tsig_overhead(c.key), c.request_len);
        CHECK_STATUS(sares_tsig_sign(c.tsig, message, &len, c.request_len - 1, c.now),
                     SARES_ETOOBIG);
        CHECK_OK(sares_tsig_sign(c.tsig, message, &len, c.request_len, c.now));
        CHECK_TEXT(to_hex(message, len), to_hex(c.request, c.request_len));
        CHECK_OK(sares_tsig_verify(c.tsig, c.replies[0], c.lens[0], c.now, NULL));
        close_capture(&c);
    }
}

TEST(signing_refuses_what_is_not_one_unsigned_message)
{
    capture c = capture_named("bind/query-sha256");
    CHECK_STATUS(sares_tsig_verify(c.tsig, c.replies[0], c.lens[0], c.now, NULL), SARES_EINVAL);
    uint8_t message[1024];
    size_t len = c.request_len;
    memcpy(message, c.request, len);
    CHECK_STATUS(sares_tsig_sign(c.tsig, message, &len, sizeof message, c.now), SARES_EMALFORMED);
    len = 11;
    CHECK_STATUS(sares_tsig_sign(c.tsig, message, &len, sizeof message, c.now), SARES_EMALFORMED);
    CHECK_STATUS(sares_tsig_sign(c.tsig, message, &len, sizeof message, -1), SARES_EINVAL);
    CHECK_STATUS(sares_tsig_finish(c.tsig), SARES_EREPLY_UNSIGNED);
    close_capture(&c);
}

/* The header's ID is replaced by Original ID, and the TSIG's two names are digested in lower case.
 */
static bool outside_the_mac(const capture *c, size_t which, size_t at, int bit)
{
    const uint8_t *reply = c->replies[which];
    sr_outline outline;
    REQUIRE(sr_message_outline((sr_span){reply, c->lens[which]}, &outline));
    if (outline.tsig_count == 0)
        return false;
    size_t name_at = outline.last_record_at;
    sr_reader r = {reply, c->lens[which], name_at};
    sr_skip_name(&r);
    size_t algorithm_at = r.at + SR_RECORD_FIXED_LEN;
    bool in_name = (at >= name_at && at < algorithm_at - SR_RECORD_FIXED_LEN) ||
                   (at >= algorithm_at && at < algorithm_at + sares_name_len(reply + algorithm_at));
    return at < 2 || (in_name && bit == 5 && reply[at] >= 'a' && reply[at] <= 'z');
}

TEST(no_changed_bit_and_no_cut_verifies)
{
    const char *ids[] = {"bind/query-md5", "knot/query-sha512", "bind/truncated-sha256-128",
                         "bind/axfr",      "pdns/query-sha1",   "synthetic/axfr-unsigned-middle"};
    for (size_t i = 0; i < COUNT(ids); i++) {
        capture c = capture_named(ids[i]);
        for (size_t which = 0; which < c.count; which++) {
            size_t len = c.lens[which];
            for (size_t at = 0; at < len; at++) {
                for (int bit = 0; bit < 8; bit++) {
                    bool harmless = outside_the_mac(&c, which, at, bit);
                    c.replies[which][at] ^= 1 << bit;
                    CHECK_THAT((verify_all(&c, NULL) == SARES_OK) == harmless,
                               "%s, message %zu, octet %zu, bit %d", ids[i], which, at, bit);
                    c.replies[which][at] ^= 1 << bit;
                }
                c.lens[which] = at;
                CHECK_THAT(verify_all(&c, NULL) != SARES_OK, "%s cut at %zu", ids[i], at);
                c.lens[which] = len;
            }
        }
        CHECK_OK(verify_all(&c, NULL));
        close_capture(&c);
    }
}

TEST(checks_come_in_the_order_key_mac_time_truncation)
{
    capture c = capture_named("bind/truncated-sha256-128");
    sares_tsig_info info;
    REQUIRE_OK(verify_all(&c, &info));
    uint8_t *key_name = c.replies[0] + info.unsigned_len + 1;
    uint8_t *mac = c.replies[0] + c.lens[0] - 7;
    CHECK_OK(sares_key_set_truncation(c.key, 16, 32));
    c.now += 301;
    *mac ^= 1;
    *key_name ^= 1;
    CHECK_STATUS(verify_all(&c, NULL), SARES_EREPLY_KEY);
    *key_name ^= 1;
    CHECK_STATUS(verify_all(&c, NULL), SARES_EREPLY_MAC);
    *mac ^= 1;
    CHECK_STATUS(verify_all(&c, NULL), SARES_EREPLY_TIME);
    c.now -= 301;
    CHECK_STATUS(verify_all(&c, &info), SARES_EREPLY_TRUNC);
    CHECK(!info.authenticated);
    CHECK_INT(sares_key_count(c.key, SARES_EREPLY_MAC), 1);
    CHECK_INT(sares_key_count(c.key, SARES_OK), 1);
    close_capture(&c);
}

TEST(the_time_window_includes_its_edges)
{
    capture c = capture_named("bind/query-sha256");
    sares_tsig_info info;
    REQUIRE_OK(verify_all(&c, &info));
    for (int offset = -301; offset <= 301; offset++) {
        c.now = info.server_time + offset;
        CHECK_STATUS(verify_all(&c, NULL), abs(offset) <= 300 ? SARES_OK : SARES_EREPLY_TIME);
    }
    close_capture(&c);
}

TEST(a_forgery_does_not_spoil_the_genuine_reply)
{
    capture c = capture_named("bind/query-sha256");
    REQUIRE_OK(sares_tsig_resume(c.tsig, c.request, c.request_len));
    CHECK_STATUS(sares_tsig_verify(c.tsig, c.request, c.request_len, c.now, NULL),
                 SARES_EREPLY_ECHO);
    sares_tsig_info info;
    CHECK_OK(sares_tsig_verify(c.tsig, c.replies[0], c.lens[0], c.now, &info));
    size_t len = sares_tsig_strip(c.replies[0], c.lens[0], &info);
    CHECK_STATUS(sares_tsig_verify(c.tsig, c.replies[0], len, c.now, NULL), SARES_EREPLY_UNSIGNED);
    close_capture(&c);
}

TEST(a_stream_allows_99_unsigned_messages_and_stays_dead_after_a_failure)
{
    capture c = capture_named("synthetic/axfr-99-unsigned");
    REQUIRE_OK(sares_tsig_resume(c.tsig, c.request, c.request_len));
    CHECK_STATUS(sares_tsig_verify_next(c.tsig, c.replies[1], c.lens[1], c.now, NULL),
                 SARES_EREPLY_UNSIGNED);
    CHECK_OK(sares_tsig_verify(c.tsig, c.replies[0], c.lens[0], c.now, NULL));
    for (size_t i = 1; i <= 100; i++)
        CHECK_STATUS(sares_tsig_verify_next(c.tsig, c.replies[i < 100 ? i : 1],
                                            c.lens[i < 100 ? i : 1], c.now, NULL),
                     i < 100 ? SARES_EPENDING : SARES_EREPLY_UNSIGNED);
    CHECK(sares_tsig_verify_next(c.tsig, c.replies[100], c.lens[100], c.now, NULL) != SARES_OK);
    CHECK(sares_tsig_finish(c.tsig) != SARES_OK);
    close_capture(&c);
}

TEST(a_stream_with_a_message_dropped_or_repeated_fails)
{
    for (size_t source = 0; source <= 2; source += 2) {
        capture c = capture_named("bind/axfr");
        c.replies[1] = c.replies[source];
        c.lens[1] = c.lens[source];
        CHECK_STATUS(verify_all(&c, NULL), SARES_EREPLY_MAC);
        close_capture(&c);
    }
}

TEST(algorithms_and_truncations_are_checked)
{
    const struct {
        const char *given, *canonical;
    } cases[] = {{NULL, "hmac-sha256"},
                 {"HMAC-MD5.SIG-ALG.REG.INT.", "hmac-md5"},
                 {"hmac-sha1-80", "hmac-sha1-80"},
                 {"hmac-sha512-512", "hmac-sha512"},
                 {"hmac-sha1-72", NULL},
                 {"hmac-sha256-120", NULL},
                 {"hmac-sha256-129", NULL},
                 {"hmac-sha256-264", NULL},
                 {"hmac-sha256-", NULL},
                 {"hmac-sha2560", NULL},
                 {"", NULL}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sares_key *key;
        sares_status status = sares_key_generate("K.Test", cases[i].given, &key, NULL);
        if (CHECK_INT(status == SARES_OK, cases[i].canonical != NULL) && key) {
            CHECK_TEXT(sares_key_algorithm(key), cases[i].canonical);
            CHECK_TEXT(sares_key_name(key), "k.test.");
            CHECK_STATUS(sares_key_set_registered_name(key), SARES_EINVAL);
        }
        sares_key_free(key);
    }
}
