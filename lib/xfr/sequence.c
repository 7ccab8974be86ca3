/* RFC 5936 2.2 and RFC 1995 4. */
#include "xfr/sequence.h"

#include "wire/message.h"
#include "wire/rdata.h"
#include "wire/serial.h"

#define SOA_NUMBERS_LEN 20

static sares_status give(sr_sequence *s, sares_role role, const sares_record *record)
{
    return s->on_record(s->arg, role, record) ? SARES_OK : SARES_ECANCELLED;
}

static sares_status refuse(sr_sequence *s, const char *fault)
{
    s->fault = fault;
    return SARES_EMALFORMED;
}

/* The opening SOA is held back, since only the next record tells its role. */
static sares_status open_with(sr_sequence *s, const sares_record *soa)
{
    sr_name_copy(s->opening_owner, soa->owner);
    memcpy(s->opening_data, soa->rdata, soa->rdata_len);
    s->opening = *soa;
    s->opening.owner = s->opening_owner;
    s->opening.rdata = s->opening_data;
    s->final_serial = sr_soa_serial(soa);
    s->stage = SR_AFTER_OPENING;
    return SARES_OK;
}

static sares_status close_with(sr_sequence *s, const sares_record *soa)
{
    const uint8_t *rname = soa->rdata + sares_name_len(soa->rdata);
    size_t numbers_at = soa->rdata_len - SOA_NUMBERS_LEN;
    if (soa->rdata_len != s->opening.rdata_len || !sares_name_equal(soa->rdata, s->opening_data) ||
        !sares_name_equal(rname, s->opening_data + (rname - soa->rdata)) ||
        memcmp(soa->rdata + numbers_at, s->opening_data + numbers_at, SOA_NUMBERS_LEN) != 0)
        return refuse(s, "the closing SOA differs from the opening one");
    s->stage = SR_AT_END;
    return give(s, SARES_ROLE_FRAME, soa);
}

static sares_status add_to_differences(sr_sequence *s, const sares_record *record, bool is_soa)
{
    if (is_soa && s->stage == SR_IN_DELETIONS) {
        s->serial = sr_soa_serial(record);
        s->stage = SR_IN_ADDITIONS;
    } else if (is_soa) {
        if (s->serial == s->final_serial)
            return close_with(s, record);
        if (sr_soa_serial(record) != s->serial)
            return refuse(s, "the differences do not lead from the serial asked for to the last");
        s->stage = SR_IN_DELETIONS;
    }
    return give(s, s->stage == SR_IN_DELETIONS ? SARES_ROLE_DELETED : SARES_ROLE_ADDED, record);
}

static bool is_current(const sr_sequence *s)
{
    return s->incremental && !sr_serial_after(s->final_serial, s->serial);
}

/* The record after the opening SOA tells what the stream holds. */
static sares_status choose_kind(sr_sequence *s, const sares_record *second, bool is_soa)
{
    if (!s->incremental || !is_soa) {
        s->kind = SARES_TRANSFER_WHOLE;
        s->stage = SR_IN_ZONE;
        return give(s, SARES_ROLE_ZONE, &s->opening);
    }
    if (sr_soa_serial(second) != s->final_serial) {
        s->kind = SARES_TRANSFER_DIFFERENCES;
        s->stage = SR_IN_ADDITIONS;
        return give(s, SARES_ROLE_FRAME, &s->opening);
    }
    /* Some servers say the SOA twice if they have nothing newer. With a later serial, that would be
     * a zone without even an NS record. */
    if (!is_current(s))
        return refuse(s, "it holds neither differences nor a zone");
    s->kind = SARES_TRANSFER_CURRENT;
    s->stage = SR_IN_ZONE;
    return SARES_OK;
}

sares_status sr_sequence_add(sr_sequence *s, const sares_record *record)
{
    bool is_soa = record->type == SARES_TYPE_SOA;
    if (is_soa && (!sares_name_equal(record->owner, s->zone) ||
                   !sr_rdata_valid(SARES_TYPE_SOA, (sr_span){record->rdata, record->rdata_len})))
        return refuse(s, "an SOA is not the zone's");
    if (record->rclass != SARES_CLASS_IN)
        return refuse(s, "a record is not in the zone's class");
    if (s->stage == SR_AT_START)
        return is_soa ? open_with(s, record) : refuse(s, "it does not start with an SOA");
    if (s->stage == SR_AT_END)
        return refuse(s, "records follow the closing SOA");
    if (!sr_name_within(record->owner, s->zone))
        return SARES_ENOTZONE;
    sares_status status = s->stage == SR_AFTER_OPENING ? choose_kind(s, record, is_soa) : SARES_OK;
    if (status != SARES_OK)
        return status;
    if (s->stage == SR_IN_ZONE)
        return is_soa ? close_with(s, record) : give(s, SARES_ROLE_ZONE, record);
    return add_to_differences(s, record, is_soa);
}

sares_status sr_sequence_end_message(sr_sequence *s)
{
    if (s->stage == SR_AT_START)
        return refuse(s, "it does not start with an SOA");
    if (s->stage == SR_AFTER_OPENING && is_current(s)) {
        s->kind = SARES_TRANSFER_CURRENT;
        s->stage = SR_AT_END;
        return give(s, SARES_ROLE_FRAME, &s->opening);
    }
    return s->stage == SR_AT_END ? SARES_OK : SARES_EPENDING;
}
