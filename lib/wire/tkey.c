#include "wire/tkey.h"

#define TKEY_FIXED_LEN 16
#define RSAMD5 1

void sr_write_tkey(sr_writer *w, const sr_tkey *tkey)
{
    sr_write_question(w, tkey->name, SARES_TYPE_TKEY, SARES_CLASS_ANY);
    sr_write_u32(w, 0);
    sr_write_u16(w,
                 (uint16_t)(sares_name_len(tkey->algorithm) + TKEY_FIXED_LEN + tkey->key_data.len));
    sr_write_name(w, tkey->algorithm);
    sr_write_u32(w, tkey->inception);
    sr_write_u32(w, tkey->expiration);
    sr_write_u16(w, tkey->mode);
    sr_write_u16(w, tkey->error);
    sr_write_u16(w, (uint16_t)tkey->key_data.len);
    sr_write(w, tkey->key_data.data, tkey->key_data.len);
    sr_write_u16(w, 0);
}

bool sr_read_tkey(sr_span rdata, sr_tkey *tkey)
{
    sr_reader r = sr_reader_over(rdata.data, rdata.len);
    tkey->algorithm = sr_read_plain_name(&r);
    tkey->inception = sr_read_u32(&r);
    tkey->expiration = sr_read_u32(&r);
    tkey->mode = sr_read_u16(&r);
    tkey->error = sr_read_u16(&r);
    tkey->key_data = sr_read_span(&r, sr_read_u16(&r));
    sr_read_span(&r, sr_read_u16(&r));
    return sr_reader_done(&r);
}

bool sr_message_deletes_key(sr_span message, const uint8_t *name)
{
    sr_outline outline;
    if (!sr_message_outline(message, &outline) || outline.header.arcount == 0)
        return false;
    sr_reader r = {.data = message.data, .len = message.len, .at = outline.records_at};
    unsigned before_additional = (unsigned)outline.header.ancount + outline.header.nscount;
    unsigned tkeys = 0;
    bool deletes = false;
    for (unsigned i = 0; sr_reader_left(&r) > 0; i++) {
        uint8_t owner[SARES_NAME_MAX];
        sr_read_name(&r, owner);
        uint16_t type = sr_read_u16(&r);
        sr_read_span(&r, 6);
        sr_span rdata = sr_read_span(&r, sr_read_u16(&r));
        if (type != SARES_TYPE_TKEY)
            continue;
        sr_tkey tkey;
        deletes = tkeys++ == 0 && i >= before_additional && sr_read_tkey(rdata, &tkey) &&
                  tkey.mode == SR_TKEY_DELETE && tkey.error == 0 && sares_name_equal(owner, name);
    }
    return deletes;
}

uint16_t sr_key_tag(sr_span rdata)
{
    /* The octets before the last of the modulus (B.1, as RFC 6840 5.5 corrects it). */
    if (rdata.len >= SR_KEY_RECORD_HEAD + 3 && rdata.data[SR_KEY_AT_ALGORITHM] == RSAMD5)
        return sr_get_u16(rdata.data + rdata.len - 3);
    uint32_t sum = 0;
    for (size_t i = 0; i < rdata.len; i++)
        sum += i % 2 == 0 ? (uint32_t)rdata.data[i] << 8 : rdata.data[i];
    return (uint16_t)(sum + (sum >> 16));
}
