#include "wire/message.h"

#include "wire/rdata.h"

/* The size that avoids fragmentation on nearly every path. */
#define EDNS_UDP_SIZE 1232
#define EDNS_DO 0x8000

void sr_write_header(sr_writer *w, sr_header header)
{
    uint8_t *out = sr_writer_room(w, SR_HEADER_LEN);
    if (out == NULL)
        return;
    sr_put_u32(out, (uint32_t)header.id << 16 | header.flags);
    sr_put_u32(out + 4, (uint32_t)header.qdcount << 16 | header.ancount);
    sr_put_u32(out + 8, (uint32_t)header.nscount << 16 | header.arcount);
    w->len += SR_HEADER_LEN;
}

bool sr_message_outline(sr_span message, sr_outline *outline)
{
    sr_reader r = sr_reader_over(message.data, message.len);
    sr_header header = sr_read_header(&r);
    *outline = (sr_outline){.header = header};
    for (unsigned i = 0; i < header.qdcount && !r.failed; i++) {
        sr_skip_name(&r);
        sr_read_span(&r, 4);
    }
    outline->records_at = r.at;
    uint16_t type = 0;
    unsigned count = (unsigned)header.ancount + header.nscount + header.arcount;
    for (unsigned i = 0; i < count && !r.failed; i++) {
        outline->last_record_at = r.at;
        sr_skip_name(&r);
        sr_span fixed = sr_read_span(&r, SR_RECORD_FIXED_LEN);
        if (fixed.len == 0)
            break;
        type = sr_get_u16(fixed.data);
        sr_read_span(&r, sr_get_u16(fixed.data + 8));
        outline->tsig_count += type == SARES_TYPE_TSIG;
    }
    outline->last_type = header.arcount > 0 ? type : 0;
    return sr_reader_done(&r) && message.len <= SR_MESSAGE_MAX;
}

sr_span sr_message_question(sr_span message)
{
    sr_reader r = sr_reader_over(message.data, message.len);
    sr_header header = sr_read_header(&r);
    sr_read_plain_name(&r);
    sr_read_span(&r, 4);
    if (r.failed || header.qdcount != 1)
        return (sr_span){NULL, 0};
    return (sr_span){message.data + SR_HEADER_LEN, r.at - SR_HEADER_LEN};
}

bool sr_question_equal(sr_span a, sr_span b)
{
    if (a.len != b.len || a.len == 0)
        return a.len == b.len;
    return memcmp(a.data, b.data, a.len) == 0 ||
           (sares_name_equal(a.data, b.data) &&
            memcmp(a.data + a.len - 4, b.data + b.len - 4, 4) == 0);
}

sr_span sr_message_opt(sr_span message)
{
    sr_outline outline;
    if (!sr_message_outline(message, &outline))
        return (sr_span){NULL, 0};
    sr_reader r = {.data = message.data, .len = message.len, .at = outline.records_at};
    for (unsigned i = 0; sr_reader_left(&r) > 0; i++) {
        size_t start = r.at;
        sr_skip_name(&r);
        sr_span fixed = sr_read_span(&r, SR_RECORD_FIXED_LEN);
        if (r.failed)
            break;
        sr_read_span(&r, sr_get_u16(fixed.data + 8));
        if (i >= (unsigned)outline.header.ancount + outline.header.nscount &&
            message.data[start] == 0 && sr_get_u16(fixed.data) == SARES_TYPE_OPT)
            return (sr_span){message.data + start, r.at - start};
    }
    return (sr_span){NULL, 0};
}

void sr_message_count_additional(uint8_t *message, int change)
{
    uint8_t *count = message + SR_AT_ARCOUNT;
    sr_put_u16(count, (uint16_t)(sr_get_u16(count) + change));
}

void sr_write_question(sr_writer *w, const uint8_t *name, uint16_t type, uint16_t rclass)
{
    sr_write_name(w, name);
    sr_write_u16(w, type);
    sr_write_u16(w, rclass);
}

void sr_write_opt(sr_writer *w, unsigned edns)
{
    uint8_t opt[SR_OPT_MAX] = {0, 0, SARES_TYPE_OPT, [SR_OPT_LEN + 1] = SR_OPTION_NSID};
    size_t len = edns & SR_EDNS_NSID ? SR_OPT_MAX : SR_OPT_LEN;
    sr_put_u16(opt + 3, EDNS_UDP_SIZE);
    sr_put_u32(opt + 5, edns & SR_EDNS_DNSSEC ? EDNS_DO : 0);
    sr_put_u16(opt + 9, (uint16_t)(len - SR_OPT_LEN));
    sr_write(w, opt, len);
}

void sr_write_record(sr_writer *w, const sares_record *record)
{
    sr_write_question(w, record->owner, record->type, record->rclass);
    sr_write_u32(w, record->ttl);
    sr_write_u16(w, record->rdata_len);
    sr_write(w, record->rdata, record->rdata_len);
}

sares_record sr_read_flat_record(sr_reader *r)
{
    sares_record record;
    record.owner = sr_read_plain_name(r);
    record.type = sr_read_u16(r);
    record.rclass = sr_read_u16(r);
    record.ttl = sr_read_u32(r);
    sr_span rdata = sr_read_span(r, sr_read_u16(r));
    record.rdata = rdata.data;
    record.rdata_len = (uint16_t)rdata.len;
    return record;
}

static void expand_data(sr_reader *r, sares_record *record, sr_writer *spill)
{
    size_t start = spill->len;
    r->failed |= !sr_rdata_expand(r, record->type, record->rdata_len, spill);
    record->rdata = spill->data + start;
    record->rdata_len = (uint16_t)(spill->len - start);
}

void sr_read_record(sr_reader *r, sares_record *record, sr_writer *spill)
{
    record->owner = sr_borrow_name(r, spill);
    sr_span fixed = sr_read_span(r, SR_RECORD_FIXED_LEN);
    if (fixed.len == 0)
        return;
    record->type = sr_get_u16(fixed.data);
    record->rclass = sr_get_u16(fixed.data + 2);
    record->ttl = sr_get_u32(fixed.data + 4);
    record->rdata_len = sr_get_u16(fixed.data + 8);
    if (sr_rdata_may_be_compressed(record->type))
        expand_data(r, record, spill);
    else
        record->rdata = sr_read_span(r, record->rdata_len).data;
}

uint32_t sr_soa_serial(const sares_record *soa)
{
    sr_reader r = sr_reader_over(soa->rdata, soa->rdata_len);
    sr_skip_name(&r);
    sr_skip_name(&r);
    return sr_read_u32(&r);
}
