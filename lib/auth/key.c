#include "auth/key.h"

#include "base/ascii.h"
#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_ALGORITHM "hmac-sha256"
#define DEFAULT_FUDGE_S 300

/* RFC 8945 section 6. */
static const sr_hmac_algorithm algorithms[] = {
    {"hmac-md5", "\010hmac-md5\007sig-alg\003reg\003int", NULL, "MD5", 16},
    {"hmac-sha1", "\011hmac-sha1", NULL, "SHA1", 20},
    {"hmac-sha224", "\013hmac-sha224", NULL, "SHA224", 28},
    {"hmac-sha256", "\013hmac-sha256", "\017hmac-sha256-128", "SHA256", 32},
    {"hmac-sha384", "\013hmac-sha384", "\017hmac-sha384-192", "SHA384", 48},
    {"hmac-sha512", "\013hmac-sha512", "\017hmac-sha512-256", "SHA512", 64},
};

/* RFC 8945 5.2.2.1. */
static size_t shortest_mac(const sr_hmac_algorithm *algorithm)
{
    return algorithm->digest_size > 20 ? algorithm->digest_size / 2 : 10;
}

static bool mac_size_allowed(const sr_hmac_algorithm *algorithm, size_t size)
{
    return size >= shortest_mac(algorithm) && size <= algorithm->digest_size;
}

/* The text is not echoed: in a garbled key file it may be the secret. */
static sares_status parse_algorithm(const char *text, const sr_hmac_algorithm **algorithm,
                                    size_t *mac_size, sares_error *error)
{
    size_t len = strlen(text);
    if (len > 0 && text[len - 1] == '.')
        len--;
    if (sr_spells(text, len, "hmac-md5.sig-alg.reg.int"))
        len = strlen("hmac-md5");
    for (size_t i = 0; i < SR_COUNT(algorithms); i++) {
        const sr_hmac_algorithm *row = &algorithms[i];
        size_t stem = strlen(row->name);
        uint32_t bits = (uint32_t)row->digest_size * 8;
        if (len < stem || !sr_spells(text, stem, row->name) ||
            (len > stem &&
             (text[stem] != '-' || !sr_decimal(text + stem + 1, len - stem - 1, 9999, &bits))))
            continue;
        if (bits % 8 != 0 || !mac_size_allowed(row, bits / 8))
            return SR_FAIL(error, SARES_EINVAL,
                           "%s cannot be truncated to %u bits: use a multiple of 8 from %zu to %zu",
                           row->name, bits, shortest_mac(row) * 8, row->digest_size * 8);
        *algorithm = row;
        *mac_size = bits / 8;
        return SARES_OK;
    }
    return SR_FAIL(error, SARES_EUNSUPPORTED,
                   "unknown algorithm: use hmac-sha256, hmac-sha384, hmac-sha512, hmac-sha224, "
                   "hmac-sha1 or hmac-md5");
}

static void set_wire_algorithm(sares_key *key, const char *wire_name)
{
    key->wire_algorithm = (const uint8_t *)wire_name;
    key->wire_algorithm_len = sares_name_len(key->wire_algorithm);
}

sares_key *sr_key_alloc(const uint8_t *name)
{
    sares_key *key = calloc(1, sizeof *key);
    if (key == NULL)
        return NULL;
    atomic_init(&key->references, 1);
    sr_name_copy(key->name, name);
    sr_name_lower(key->name);
    key->name_len = sares_name_len(key->name);
    sares_name_format(key->name, key->name_text);
    key->fudge_s = DEFAULT_FUDGE_S;
    return key;
}

sares_key *sr_key_new_gss(const uint8_t *name, const uint8_t *algorithm, sr_gss *gss)
{
    sares_key *key = sr_key_alloc(name);
    if (key == NULL)
        return NULL;
    bool old = sares_name_equal(algorithm, SR_GSS_MICROSOFT);
    set_wire_algorithm(key, (const char *)(old ? SR_GSS_MICROSOFT : SR_GSS_TSIG));
    snprintf(key->algorithm_text, sizeof key->algorithm_text,
             old ? "gss.microsoft.com" : "gss-tsig");
    key->gss = gss;
    key->mac_size = SR_MAC_MAX;
    return key;
}

/* A NULL `secret.data` asks for a random secret. */
static sares_status make_key(const char *name, const char *algorithm_text, sr_span secret,
                             sares_key **out, sares_error *error)
{
    uint8_t wire_name[SARES_NAME_MAX];
    const sr_hmac_algorithm *algorithm = NULL;
    size_t mac_size = 0;
    sares_status status = sares_name_parse(name, NULL, wire_name, error);
    if (status == SARES_OK)
        status = parse_algorithm(algorithm_text != NULL ? algorithm_text : DEFAULT_ALGORITHM,
                                 &algorithm, &mac_size, error);
    if (status != SARES_OK)
        return status;
    sares_key *key = sr_key_alloc(wire_name);
    if (key == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    key->algorithm = algorithm;
    sares_key_set_truncation(key, mac_size, mac_size);

    key->secret_len = secret.data != NULL ? secret.len : key->algorithm->digest_size;
    if (secret.data != NULL)
        memcpy(key->secret, secret.data, secret.len);
    else
        status = sr_random(key->secret, key->secret_len);
    if (status == SARES_OK)
        status = sr_hmac_new(key->algorithm->digest, (sr_span){key->secret, key->secret_len},
                             &key->hmac);
    if (status != SARES_OK) {
        sr_error_set(error, status, "cannot set up %s: %s", key->algorithm->name,
                     sares_status_text(status));
        sares_key_free(key);
        return status;
    }
    *out = key;
    return SARES_OK;
}

sares_status sares_key_new(const char *name, const char *algorithm, const uint8_t *secret,
                           size_t secret_len, sares_key **key, sares_error *error)
{
    *key = NULL;
    if (secret == NULL || secret_len == 0)
        return SR_FAIL(error, SARES_EINVAL, "the secret is empty");
    if (secret_len > SARES_SECRET_MAX)
        return SR_FAIL(error, SARES_EINVAL, "the secret is longer than %d octets",
                       SARES_SECRET_MAX);
    return make_key(name, algorithm, (sr_span){secret, secret_len}, key, error);
}

sares_status sares_key_generate(const char *name, const char *algorithm, sares_key **key,
                                sares_error *error)
{
    *key = NULL;
    return make_key(name, algorithm, (sr_span){NULL, 0}, key, error);
}

sares_key *sares_key_ref(sares_key *key)
{
    if (key != NULL)
        atomic_fetch_add_explicit(&key->references, 1, memory_order_relaxed);
    return key;
}

void sares_key_free(sares_key *key)
{
    if (key == NULL || atomic_fetch_sub_explicit(&key->references, 1, memory_order_acq_rel) > 1)
        return;
    sr_hmac_free(key->hmac);
    sr_gss_free(key->gss);
    sr_key_pair_free(key->pair);
    sares_wipe(key->secret, sizeof key->secret);
    free(key);
}

const char *sares_key_name(const sares_key *key)
{
    return key->name_text;
}

const char *sares_key_algorithm(const sares_key *key)
{
    return key->algorithm_text;
}

sares_status sares_key_set_truncation(sares_key *key, size_t mac_size, size_t min_mac_size)
{
    const sr_hmac_algorithm *algorithm = key->algorithm;
    if (algorithm == NULL || !mac_size_allowed(algorithm, mac_size) ||
        !mac_size_allowed(algorithm, min_mac_size))
        return SARES_EINVAL;
    /* A registered name fixes the length, so only the plain name suits another. */
    if (mac_size != key->mac_size)
        set_wire_algorithm(key, algorithm->wire_name);
    key->mac_size = mac_size;
    key->min_mac_size = min_mac_size;
    if (mac_size == algorithm->digest_size)
        snprintf(key->algorithm_text, sizeof key->algorithm_text, "%s", algorithm->name);
    else
        snprintf(key->algorithm_text, sizeof key->algorithm_text, "%s-%u", algorithm->name,
                 (unsigned)mac_size * 8);
    return SARES_OK;
}

sares_status sares_key_set_registered_name(sares_key *key)
{
    if (key->algorithm == NULL || key->algorithm->registered_name == NULL ||
        key->mac_size != key->algorithm->digest_size / 2)
        return SARES_EINVAL;
    set_wire_algorithm(key, key->algorithm->registered_name);
    return SARES_OK;
}

void sares_key_set_fudge(sares_key *key, uint16_t fudge_s)
{
    key->fudge_s = fudge_s;
}

uint64_t sares_key_count(const sares_key *key, sares_status status)
{
    if ((unsigned)status >= SR_KEY_COUNTERS)
        return 0;
    return atomic_load_explicit(&key->counters[status], memory_order_relaxed);
}

void sr_key_tally(sares_key *key, sares_status status)
{
    if ((unsigned)status < SR_KEY_COUNTERS)
        atomic_fetch_add_explicit(&key->counters[status], 1, memory_order_relaxed);
}

/* The GSS-API takes its data in one piece. Signs into `made`, or with NULL checks `given`. */
static sares_status use_gss(sr_gss *gss, const sr_span *parts, size_t count, sr_mac *made,
                            sr_span given)
{
    sr_writer data = {0};
    for (size_t i = 0; i < count; i++)
        sr_write(&data, parts[i].data, parts[i].len);
    sares_status status = SARES_ENOMEM;
    if (!data.failed && made != NULL) {
        sr_writer mic = sr_writer_over(made->data, sizeof made->data);
        status = sr_gss_sign(gss, (sr_span){data.data, data.len}, &mic);
        made->len = mic.len;
    } else if (!data.failed) {
        status = sr_gss_verify(gss, (sr_span){data.data, data.len}, given);
    }
    sr_writer_clear(&data);
    return status;
}

sares_status sr_key_sign(sares_key *key, const sr_span *parts, size_t count, sr_mac *mac)
{
    if (key->gss != NULL)
        return use_gss(key->gss, parts, count, mac, (sr_span){NULL, 0});
    mac->len = key->mac_size;
    return sr_hmac_compute(key->hmac, parts, count, mac->data);
}

sares_status sr_key_check(sares_key *key, const sr_span *parts, size_t count, sr_span mac)
{
    if (key->gss != NULL)
        return use_gss(key->gss, parts, count, NULL, mac);
    if (!mac_size_allowed(key->algorithm, mac.len))
        return SARES_EREPLY_FORMAT;
    uint8_t expected[SR_DIGEST_MAX];
    sares_status status = sr_hmac_compute(key->hmac, parts, count, expected);
    if (status != SARES_OK)
        return status;
    return sr_equal_constant_time(expected, mac.data, mac.len) ? SARES_OK : SARES_EREPLY_MAC;
}
