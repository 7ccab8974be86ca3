#include "dnssec/anchors.h"

#include "base/error.h"
#include "crypto/signature.h"

#include <sares/zonefile.h>
#include <unistd.h>

#define ANCHORS_MAX 1024

/* Debian's dns-root-data, then where other systems keep the same. */
static const char *const system_files[] = {"/usr/share/dns/root.ds", "/usr/share/dns/root.key",
                                           "/etc/trusted-key.key",
                                           "/usr/share/dnssec-root/trusted-key.key"};

bool sr_ds_is_usable(const sares_record *record, sares_ds *ds)
{
    return sares_ds_read(record, ds) == SARES_OK &&
           sr_signature_algorithm_of(ds->algorithm) != NULL &&
           (ds->digest_type == SARES_DIGEST_SHA1 || ds->digest_type == SARES_DIGEST_SHA256 ||
            ds->digest_type == SARES_DIGEST_SHA384);
}

sares_section sr_anchors_all(const sr_anchors *anchors)
{
    return (sares_section){(const sares_record *)(const void *)anchors->records.data,
                           anchors->records.len / sizeof(sares_record)};
}

/* Signatures come along when a key is saved from a query, and are of no use here. */
static sares_status add(void *arg, const sares_record *record, sares_error *error)
{
    sr_anchors *anchors = arg;
    if (record->type == SARES_TYPE_RRSIG)
        return SARES_OK;
    if (record->type != SARES_TYPE_DS && record->type != SARES_TYPE_DNSKEY)
        return SR_FAIL(error, SARES_ESYNTAX, "a trust anchor must be a DS or DNSKEY record");
    if (sr_anchors_all(anchors).count == ANCHORS_MAX)
        return SR_FAIL(error, SARES_ETOOBIG, "more than %d trust anchors", ANCHORS_MAX);
    sares_record ds = {record->owner, record->rdata,  0,
                       SARES_TYPE_DS, SARES_CLASS_IN, record->rdata_len};
    uint8_t digest[SARES_DS_RDATA_MAX];
    if (record->type == SARES_TYPE_DNSKEY) {
        size_t len;
        sares_status status = sares_ds_make(record, SARES_DIGEST_SHA256, digest, &len);
        if (status != SARES_OK)
            return SR_FAIL(error, status, "%s",
                           status == SARES_ECRYPTO ? sares_status_text(status)
                                                   : "the DNSKEY is not a zone key");
        ds.rdata = digest;
        ds.rdata_len = (uint16_t)len;
    }
    ds.owner = sr_arena_copy(&anchors->arena, ds.owner, sares_name_len(ds.owner));
    ds.rdata = sr_arena_copy(&anchors->arena, ds.rdata, ds.rdata_len);
    sr_write(&anchors->records, &ds, sizeof ds);
    return sr_fail_if(anchors->arena.failed || anchors->records.failed ? SARES_ENOMEM : SARES_OK,
                      error);
}

/* An anchor that cannot be used would leave its zone insecure, which is not what anyone asked for.
 */
static sares_status check_usable(sares_section all, sares_error *error)
{
    if (all.count == 0)
        return SR_FAIL(error, SARES_EINVAL, "no trust anchor: there is no DS or DNSKEY record");
    for (size_t i = 0; i < all.count; i++) {
        sares_ds ds;
        bool usable = sr_ds_is_usable(&all.records[i], &ds);
        for (size_t j = 0; j < all.count && !usable; j++)
            usable = sr_ds_is_usable(&all.records[j], &ds) &&
                     sares_name_equal(all.records[i].owner, all.records[j].owner);
        if (!usable)
            return SR_FAIL(error, SARES_EUNSUPPORTED,
                           "no trust anchor for %s has a supported algorithm and digest",
                           SR_NAME_TEXT(all.records[i].owner));
    }
    return SARES_OK;
}

sares_status sr_anchors_load(sr_anchors *anchors, const sares_validate_options *options,
                             sares_error *error)
{
    const char *path = options->anchor_file;
    for (size_t i = 0; path == NULL && options->anchor_text == NULL; i++) {
        if (i == SR_COUNT(system_files))
            return SR_FAIL(error, SARES_EFILE,
                           "no trust anchor: name one, or install dns-root-data for %s",
                           system_files[0]);
        path = access(system_files[i], R_OK) == 0 ? system_files[i] : NULL;
    }
    sares_status status = path != NULL ? sares_zonefile_load(path, add, anchors, error) : SARES_OK;
    if (status == SARES_OK && options->anchor_text != NULL)
        status = sares_zonefile_parse(options->anchor_text, add, anchors, error);
    if (status == SARES_ESYNTAX && error != NULL)
        sr_error_reword(error,
                        "%.600s; anchors are zone-file records such as '. IN DS TAG ALGORITHM TYPE "
                        "DIGEST', not BIND's trust-anchors { } clause",
                        error->message);
    return status == SARES_OK ? check_usable(sr_anchors_all(anchors), error) : status;
}

void sr_anchors_clear(sr_anchors *anchors)
{
    sr_writer_clear(&anchors->records);
    sr_arena_clear(&anchors->arena);
}

const uint8_t *sr_anchors_closest(const sr_anchors *anchors, const uint8_t *name)
{
    for (;; name = sr_name_parent(name)) {
        if (sr_section_find(sr_anchors_all(anchors), name, SARES_TYPE_DS) != NULL)
            return name;
        if (name[0] == 0)
            return NULL;
    }
}
