/* The fields of the four record types, and DS digests. Section numbers are RFC 4034's. */
#include "crypto/digest.h"
#include "wire/bitmap.h"
#include "wire/tkey.h"

#include <sares/dnssec.h>

#define TYPE_CDS 59
#define TYPE_CDNSKEY 60

static sr_reader data_of(const sares_record *record)
{
    return sr_reader_over(record->rdata, record->rdata_len);
}

sares_status sares_dnskey_read(const sares_record *record, sares_dnskey *dnskey)
{
    if (record->type != SARES_TYPE_DNSKEY && record->type != TYPE_CDNSKEY)
        return SARES_EINVAL;
    sr_reader r = data_of(record);
    dnskey->flags = sr_read_u16(&r);
    dnskey->protocol = sr_read_u8(&r);
    dnskey->algorithm = sr_read_u8(&r);
    sr_span key = sr_read_rest(&r);
    dnskey->public_key = key.data;
    dnskey->public_key_len = key.len;
    dnskey->key_tag = sr_key_tag((sr_span){record->rdata, record->rdata_len});
    return key.len > 0 ? SARES_OK : SARES_EMALFORMED;
}

sares_status sares_rrsig_read(const sares_record *record, sares_rrsig *rrsig)
{
    if (record->type != SARES_TYPE_RRSIG)
        return SARES_EINVAL;
    sr_reader r = data_of(record);
    rrsig->type_covered = sr_read_u16(&r);
    rrsig->algorithm = sr_read_u8(&r);
    rrsig->labels = sr_read_u8(&r);
    rrsig->original_ttl = sr_read_u32(&r);
    rrsig->expiration = sr_read_u32(&r);
    rrsig->inception = sr_read_u32(&r);
    rrsig->key_tag = sr_read_u16(&r);
    rrsig->signer = sr_read_plain_name(&r);
    sr_span signature = sr_read_rest(&r);
    rrsig->signature = signature.data;
    rrsig->signature_len = signature.len;
    return signature.len > 0 ? SARES_OK : SARES_EMALFORMED;
}

sares_status sares_nsec_read(const sares_record *record, sares_nsec *nsec)
{
    if (record->type != SARES_TYPE_NSEC)
        return SARES_EINVAL;
    sr_reader r = data_of(record);
    nsec->next = sr_read_plain_name(&r);
    sr_span bitmap = sr_read_rest(&r);
    nsec->bitmap = bitmap.data;
    nsec->bitmap_len = bitmap.len;
    return !r.failed && sr_bitmap_valid(bitmap) ? SARES_OK : SARES_EMALFORMED;
}

sares_status sares_ds_read(const sares_record *record, sares_ds *ds)
{
    if (record->type != SARES_TYPE_DS && record->type != TYPE_CDS)
        return SARES_EINVAL;
    sr_reader r = data_of(record);
    ds->key_tag = sr_read_u16(&r);
    ds->algorithm = sr_read_u8(&r);
    ds->digest_type = sr_read_u8(&r);
    sr_span digest = sr_read_rest(&r);
    ds->digest = digest.data;
    ds->digest_len = digest.len;
    return digest.len > 0 ? SARES_OK : SARES_EMALFORMED;
}

bool sares_nsec_has_type(const sares_nsec *nsec, uint16_t type)
{
    return sr_bitmap_has((sr_span){nsec->bitmap, nsec->bitmap_len}, type);
}

/* Section 5.1.4, RFC 4509 and RFC 6605. */
sares_status sares_ds_make(const sares_record *dnskey, uint8_t digest_type,
                           uint8_t rdata[SARES_DS_RDATA_MAX], size_t *rdata_len)
{
    static const struct {
        const char *name;
        size_t len;
    } digests[] = {[SARES_DIGEST_SHA1] = {"SHA1", 20},
                   [SARES_DIGEST_SHA256] = {"SHA256", 32},
                   [SARES_DIGEST_SHA384] = {"SHA384", 48}};
    if (digest_type > SARES_DIGEST_SHA384 || digests[digest_type].name == NULL)
        return SARES_EUNSUPPORTED;
    sares_dnskey key;
    sares_status status = sares_dnskey_read(dnskey, &key);
    if (status != SARES_OK)
        return status;
    if (!(key.flags & SARES_DNSKEY_ZONE))
        return SARES_EINVAL;
    uint8_t owner[SARES_NAME_MAX];
    sr_name_copy(owner, dnskey->owner);
    sr_name_lower(owner);
    uint8_t digest[SR_DIGEST_MAX];
    const sr_span parts[] = {{owner, sares_name_len(owner)}, {dnskey->rdata, dnskey->rdata_len}};
    status = sr_digest(digests[digest_type].name, parts, 2, digest);
    if (status != SARES_OK)
        return status;
    sr_writer w = sr_writer_over(rdata, SARES_DS_RDATA_MAX);
    sr_write_u16(&w, key.key_tag);
    sr_write_u8(&w, key.algorithm);
    sr_write_u8(&w, digest_type);
    sr_write(&w, digest, digests[digest_type].len);
    *rdata_len = w.len;
    return SARES_OK;
}

bool sares_ds_matches(const sares_record *ds, const sares_record *dnskey)
{
    sares_ds fields;
    uint8_t expected[SARES_DS_RDATA_MAX];
    size_t len;
    return sares_ds_read(ds, &fields) == SARES_OK && sares_name_equal(ds->owner, dnskey->owner) &&
           fields.key_tag == sr_key_tag((sr_span){dnskey->rdata, dnskey->rdata_len}) &&
           sares_ds_make(dnskey, fields.digest_type, expected, &len) == SARES_OK &&
           len == ds->rdata_len && memcmp(expected, ds->rdata, len) == 0;
}
