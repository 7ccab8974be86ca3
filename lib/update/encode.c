/* From an update to its message. */
#include "base/error.h"
#include "update/builder.h"

#include <sares/tsig.h>

#define POINTER 0xC000
#define POINTER_TARGET_MAX 0x3FFF

/* A name that stands in the message, for later ones to point to. */
typedef struct {
    const uint8_t *name;
    size_t at;
} landmark;

/* An owner repeats the one before it or ends in the zone, which is all the compression that an
 * update needs. Matching is exact, so that every name keeps its case. */
static void write_owner(sr_writer *out, const uint8_t *owner, const uint8_t *zone, landmark *last)
{
    size_t len = sares_name_len(owner);
    if (last->name != NULL && len == sares_name_len(last->name) &&
        !memcmp(owner, last->name, len)) {
        sr_write_u16(out, (uint16_t)(POINTER | last->at));
        return;
    }
    if (out->len <= POINTER_TARGET_MAX)
        *last = (landmark){owner, out->len};
    size_t zone_len = sares_name_len(zone);
    bool shares_zone = zone_len > 1 && memcmp(owner + len - zone_len, zone, zone_len) == 0;
    sr_write(out, owner, shares_zone ? len - zone_len : len);
    if (shares_zone)
        sr_write_u16(out, POINTER | SR_HEADER_LEN);
}

static sr_reader records_of(const sares_update *update, size_t section)
{
    const sr_writer *records = &update->sections[section].records;
    return sr_reader_over(records->data, records->len);
}

sares_status sr_update_encode(const sares_update *update, const uint8_t *zone, sr_writer *out,
                              sares_error *error)
{
    /* A count that overflows belongs to a message that is too long anyway. */
    sr_write_header(out, (sr_header){.flags = SR_OPCODE_UPDATE,
                                     .qdcount = 1,
                                     .ancount = (uint16_t)update->sections[SR_PREREQUISITES].count,
                                     .nscount = (uint16_t)update->sections[SR_CHANGES].count});
    sr_write_question(out, zone, SARES_TYPE_SOA, update->rclass);
    landmark last = {0};
    for (size_t section = 0; section < SR_COUNT(update->sections); section++) {
        for (sr_reader r = records_of(update, section); sr_reader_left(&r) > 0;) {
            sares_record record = sr_read_flat_record(&r);
            if (!sr_name_within(record.owner, zone))
                return SR_FAIL(error, SARES_ENOTZONE, "%s is outside zone %s",
                               SR_NAME_TEXT(record.owner), SR_NAME_TEXT(zone));
            write_owner(out, record.owner, zone, &last);
            sr_write(out, record.rdata - SR_RECORD_FIXED_LEN,
                     SR_RECORD_FIXED_LEN + (size_t)record.rdata_len);
        }
    }
    return sr_fail_if(out->failed ? SARES_ENOMEM : SARES_OK, error);
}

/* The deepest name that could be the zone, which gives the shortest message. NULL if there is no
 * record. */
static const uint8_t *common_ancestor(const sares_update *update)
{
    const uint8_t *ancestor = NULL;
    for (size_t section = 0; section < SR_COUNT(update->sections); section++) {
        for (sr_reader r = records_of(update, section); sr_reader_left(&r) > 0;) {
            const uint8_t *owner = sr_read_flat_record(&r).owner;
            if (ancestor == NULL)
                ancestor = owner;
            while (!sr_name_within(owner, ancestor))
                ancestor = sr_name_parent(ancestor);
        }
    }
    return ancestor;
}

sares_status sr_update_check(const sares_update *update, const sares_key *key, sr_writer *message,
                             sares_error *error)
{
    if (update == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    if (update->error.status != SARES_OK) {
        if (error != NULL)
            *error = update->error;
        return update->error.status;
    }
    const uint8_t *zone = update->has_zone ? update->zone : common_ancestor(update);
    if (zone == NULL)
        return SR_FAIL(error, SARES_EINVAL, "the update has neither a zone nor a record");
    sares_status status = sr_update_encode(update, zone, message, error);
    size_t len = message->len + (key != NULL ? sares_tsig_overhead(key) : 0);
    if (status == SARES_OK && len > SR_MESSAGE_MAX)
        return SR_FAIL(error, SARES_ETOOBIG,
                       "the update takes %zu octets, and a message holds 65535: split it", len);
    return status;
}

sares_status sares_update_check(const sares_update *update, const sares_key *key,
                                sares_error *error)
{
    sr_writer message = {0};
    sares_status status = sr_update_check(update, key, &message, error);
    sr_writer_clear(&message);
    return status;
}
