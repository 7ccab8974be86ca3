/* Every changed bit and every cut of a reply and of a transfer, from the socket to the caller. */
#include "support/fixtures.h"

static char *damaged_name(unsigned fault)
{
    return format("damaged.%05u.test.", fault);
}

/* The header from its flags on, the question, and one address record. */
static bool is_genuine(const sares_reply *reply, const char *name)
{
    uint8_t wire_name[SARES_NAME_MAX];
    REQUIRE_OK(sares_name_parse(name, NULL, wire_name, NULL));
    const char *expected = format("85000001000100000000%s00010001c00c000100010000012c0004c0000201",
                                  to_hex(wire_name, sares_name_len(wire_name)));
    return reply->verified && strcmp(to_hex(reply->wire + 2, reply->wire_len - 2), expected) == 0;
}

TEST(no_damaged_reply_displaces_the_genuine_one)
{
    sares_key *key = load_key("sha256");
    sares_client *client = client_for("SCRIPTED", .key = key, .timeout_ms = 20000);
    unsigned fault = 0;
    sares_reply *reply;
    sares_status status;
    for (; (status = sares_query(client, damaged_name(fault), SARES_TYPE_A, 0, &reply, NULL)) ==
           SARES_OK;
         fault++) {
        CHECK_THAT(is_genuine(reply, damaged_name(fault)), "fault %u was accepted", fault);
        sares_reply_free(reply);
    }
    CHECK_STATUS(status, SARES_EREFUSED);
    CHECK_INT(fault, 9 * 140);
    CHECK(sares_key_count(key, SARES_EREPLY_MAC) >= 256); /* the bits of the MAC alone */
    sares_client_free(client);
    sares_key_free(key);
}

static bool append(void *arg, sares_role role, const sares_record *record)
{
    static char line[SARES_RECORD_TEXT_MAX];
    CHECK_OK(sares_record_format(record, 0, line, sizeof line, NULL));
    *(char **)arg = format("%s%d %s\n", *(char **)arg, role, line);
    return true;
}

static char *genuine_records(const char *zone)
{
    const char *soa = format("%s\t300\tIN\tSOA\t%s %s 9 3600 600 86400 300", zone, zone, zone);
    return format("0 %s\n0 h001.%s\t300\tIN\tA\t192.0.2.1\n3 %s\n", soa, zone, soa);
}

/* A transfer may survive a change that no MAC covers, such as the case of the key's name. */
TEST(a_damaged_transfer_gives_no_false_record_and_no_false_end)
{
    sares_client *client = client_for("STREAMS", .timeout_ms = 20000);
    unsigned fault = 0, survived = 0;
    for (;; fault++) {
        char *got = "";
        const char *zone = damaged_name(fault);
        sares_error error;
        sares_status status = sares_transfer(client, zone, NULL, append, &got, NULL, &error);
        if (status == SARES_EREFUSED && error.authenticated)
            break;
        const char *genuine = genuine_records(zone);
        survived += status == SARES_OK;
        REQUIRE(
            CHECK_THAT(status != SARES_ETIMEOUT &&
                           strncmp(got, genuine, strlen(status == SARES_OK ? genuine : got)) == 0,
                       "fault %u: %s with\n%s", fault, sares_status_name(status), got));
    }
    CHECK_INT(fault, 9 * 383);
    CHECK(survived > 0 && survived < fault / 20);
    sares_client_free(client);
}
