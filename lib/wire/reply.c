#include "wire/reply.h"

#include <stdlib.h>

/* One allocation holds the reply, its record views, the flat records and the message. */
typedef struct {
    sares_reply reply;
    size_t size;
    char *reason;
    sares_reply *earlier; /* which `joined` points into */
    sares_record *joined;
    sares_record records[];
} reply_block;

static void index_records(reply_block *block, sr_header header, sr_reader flat)
{
    sares_reply *reply = &block->reply;
    reply->answer = (sares_section){block->records, header.ancount};
    reply->authority = (sares_section){block->records + header.ancount, header.nscount};
    reply->additional = (sares_section){reply->authority.records + header.nscount, header.arcount};
    for (sares_record *record = block->records; sr_reader_left(&flat) > 0; record++) {
        *record = sr_read_flat_record(&flat);
        if (record->type == SARES_TYPE_OPT && record >= reply->additional.records)
            reply->rcode |= (uint16_t)(record->ttl >> 24 << 4); /* RFC 6891 6.1.3 */
        else if (record->ttl > INT32_MAX)
            record->ttl = 0; /* RFC 2181 8 */
    }
}

sares_status sr_reply_parse(sr_span message, sr_writer *scratch, sares_reply **reply)
{
    sr_reader r = sr_reader_over(message.data, message.len);
    sr_header header = sr_read_header(&r);
    sr_span question = sr_read_span(&r, sr_message_question(message).len);
    if (header.qdcount > 0 && question.len == 0)
        return SARES_EMALFORMED;
    size_t count = (size_t)header.ancount + header.nscount + header.arcount;
    scratch->len = 0;
    scratch->failed = false;
    for (size_t i = 0; i < count && !r.failed; i++)
        sr_flatten_record(&r, scratch);
    if (!scratch->failed && !sr_reader_done(&r))
        return SARES_EMALFORMED;
    size_t flat_len = scratch->len;
    sr_write(scratch, message.data, message.len);
    reply_block *block = scratch->failed
                             ? NULL
                             : malloc(sizeof *block + count * sizeof(sares_record) + scratch->len);
    if (block == NULL)
        return SARES_ENOMEM;

    const uint8_t *flat = memcpy(block->records + count, scratch->data, scratch->len);
    block->reply = (sares_reply){.rcode = header.flags & SR_FLAG_RCODE,
                                 .flags = header.flags,
                                 .wire = flat + flat_len,
                                 .wire_len = message.len};
    block->size = sizeof *block + count * sizeof(sares_record) + scratch->len;
    block->reason = NULL;
    block->earlier = NULL;
    block->joined = NULL;
    index_records(block, header, sr_reader_over(flat, flat_len));
    *reply = &block->reply;
    return SARES_OK;
}

void sares_reply_free(sares_reply *reply)
{
    while (reply != NULL) {
        reply_block *block = (reply_block *)reply;
        reply = block->earlier;
        free(block->reason);
        free(block->joined);
        free(block);
    }
}

size_t sr_reply_size(const sares_reply *reply)
{
    return ((const reply_block *)reply)->size;
}

sares_status sr_reply_set_reason(sares_reply *reply, const char *reason)
{
    reply_block *block = (reply_block *)reply;
    reply->dnssec_reason = block->reason = strdup(reason);
    return block->reason != NULL ? SARES_OK : SARES_ENOMEM;
}

sares_status sr_reply_join(sares_reply *reply, sares_reply *earlier)
{
    reply_block *block = (reply_block *)reply;
    sares_section first = earlier->answer;
    block->earlier = earlier;
    block->joined = malloc((first.count + reply->answer.count + 1) * sizeof(sares_record));
    if (block->joined == NULL)
        return SARES_ENOMEM;
    memcpy(block->joined, first.records, first.count * sizeof(sares_record));
    memcpy(block->joined + first.count, reply->answer.records,
           reply->answer.count * sizeof(sares_record));
    reply->answer = (sares_section){block->joined, first.count + reply->answer.count};
    reply->verified &= earlier->verified;
    reply->authentic_data &= earlier->authentic_data;
    if (earlier->dnssec == SARES_DNSSEC_INSECURE) {
        reply->dnssec = earlier->dnssec;
        reply->dnssec_reason = earlier->dnssec_reason;
    }
    return SARES_OK;
}

const sares_record *sr_section_find(sares_section section, const uint8_t *owner, uint16_t type)
{
    for (size_t i = 0; i < section.count; i++) {
        const sares_record *record = &section.records[i];
        if (record->type == type && (owner == NULL || sares_name_equal(record->owner, owner)))
            return record;
    }
    return NULL;
}
