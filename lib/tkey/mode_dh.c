/* Diffie-Hellman exchanged keying (RFC 2930 4.1), with the KEY records of RFC 2539. */
#include "crypto/dh.h"
#include "tkey/modes.h"

#define DEFAULT_GROUP 2
#define BITS_MIN 1024
#define BITS_ADVISED 2048
#define MD5_LEN ((size_t)16)
#define UNSOUND "the Diffie-Hellman prime or generator is unsound"

typedef struct {
    uint16_t well_known; /* 0 if the group is spelt out */
    sr_dh_group group;
    sr_span value;
    uint8_t well_known_prime[192];
} dh_key;

static sr_span without_leading_zeros(sr_span number)
{
    while (number.len > 0 && number.data[0] == 0)
        number = (sr_span){number.data + 1, number.len - 1};
    return number;
}

static bool same_number(sr_span a, sr_span b)
{
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

static sares_status set_group(dh_key *key, uint16_t well_known, sr_span prime, sr_span generator)
{
    key->well_known = well_known;
    key->group = (sr_dh_group){without_leading_zeros(prime), without_leading_zeros(generator)};
    if (well_known == 0)
        return key->group.prime.len > 0 && key->group.generator.len > 0 ? SARES_OK
                                                                        : SARES_EMALFORMED;
    sr_writer w = sr_writer_over(key->well_known_prime, sizeof key->well_known_prime);
    sares_status status = sr_dh_well_known_prime(well_known, &w);
    sr_span two = {(const uint8_t *)"\2", 1};
    if (key->group.generator.len > 0 && !same_number(key->group.generator, two))
        return SARES_EMALFORMED;
    key->group = (sr_dh_group){{w.data, w.len}, two};
    return status;
}

static sares_status read_key(sr_span rdata, dh_key *key)
{
    sr_reader r = sr_reader_over(rdata.data, rdata.len);
    sr_read_span(&r, SR_KEY_AT_ALGORITHM);
    uint8_t algorithm = sr_read_u8(&r);
    sr_span prime = sr_read_span(&r, sr_read_u16(&r));
    sr_span generator = sr_read_span(&r, sr_read_u16(&r));
    key->value = without_leading_zeros(sr_read_span(&r, sr_read_u16(&r)));
    if (!sr_reader_done(&r) || algorithm != SR_KEY_ALGORITHM_DH)
        return SARES_EMALFORMED;
    uint16_t well_known = prime.len == 1   ? prime.data[0]
                          : prime.len == 2 ? sr_get_u16(prime.data)
                                           : 0;
    return set_group(key, well_known, prime, generator);
}

static void write_number(sr_writer *w, sr_span number)
{
    sr_write_u16(w, (uint16_t)number.len);
    sr_write(w, number.data, number.len);
}

static sares_status chosen_group(const sares_tkey_options *options, dh_key *key)
{
    const sares_key *server_key = options->server_key;
    if (server_key != NULL && server_key->pair == NULL)
        return SARES_EMALFORMED;
    if (server_key != NULL)
        return read_key((sr_span){server_key->pair->rdata, server_key->pair->rdata_len}, key);
    sr_span prime = {options->dh_prime, options->dh_prime ? options->dh_prime_len : 0};
    sr_span generator = {options->dh_generator,
                         options->dh_generator ? options->dh_generator_len : 0};
    uint16_t well_known = options->dh_group != 0 ? options->dh_group : DEFAULT_GROUP;
    return set_group(key, options->dh_prime != NULL ? 0 : well_known, prime, generator);
}

static size_t bits_of(sr_span number)
{
    size_t bits = number.len * 8;
    for (unsigned top = 0x80; bits > 0 && (number.data[0] & top) == 0; top >>= 1)
        bits--;
    return bits;
}

static sares_status check(sr_tkey_settings *settings, sares_error *error)
{
    dh_key key;
    sares_status status = chosen_group(&settings->options, &key);
    if (status == SARES_ECRYPTO)
        return sr_fail_plain(error, status);
    if (status != SARES_OK)
        return SR_FAIL(error, SARES_EINVAL, "%s",
                       settings->options.server_key != NULL
                           ? "the server's key is not a usable Diffie-Hellman key"
                           : "the Diffie-Hellman group is unknown or incomplete");
    size_t bits = bits_of(key.group.prime);
    if (bits < BITS_MIN || key.group.prime.len > SR_DH_PRIME_MAX)
        return SR_FAIL(error, SARES_EINVAL,
                       "a Diffie-Hellman group of %zu bits is refused: it must have %d to %d", bits,
                       BITS_MIN, SR_DH_PRIME_MAX * 8);
    if (key.group.generator.len > key.group.prime.len)
        return SR_FAIL(error, SARES_EINVAL, UNSOUND);
    return SARES_OK;
}

static sares_status begin(sr_agreement *agreement, sares_error *error)
{
    dh_key key;
    uint8_t value[SR_DH_PRIME_MAX];
    sr_writer public_value = sr_writer_over(value, sizeof value);
    sares_status status = chosen_group(&agreement->settings->options, &key);
    if (status == SARES_OK)
        status = sr_dh_generate(key.group, &agreement->own_key, &public_value);
    if (status == SARES_EINVAL)
        return SR_FAIL(error, status, UNSOUND);
    if (status != SARES_OK)
        return sr_fail_plain(error, status);
    if (bits_of(key.group.prime) < BITS_ADVISED)
        sr_log_warning(agreement->log,
                       "the Diffie-Hellman group has only %zu bits; use %d or more, by giving the "
                       "server's key",
                       bits_of(key.group.prime), BITS_ADVISED);

    sr_agreement_start_key_record(agreement, SR_KEY_ALGORITHM_DH);
    bool spelt_out = key.well_known == 0;
    write_number(&agreement->key_record,
                 spelt_out ? key.group.prime : (sr_span){&(uint8_t){(uint8_t)key.well_known}, 1});
    write_number(&agreement->key_record, spelt_out ? key.group.generator : (sr_span){NULL, 0});
    write_number(&agreement->key_record, (sr_span){value, public_value.len});
    return sr_fail_if(sr_agreement_nonce(agreement), error);
}

/* BIND echoes our own KEY in the same section. */
static bool find_server_key(const sares_reply *reply, const dh_key *ours, dh_key *theirs)
{
    for (size_t i = 0; i < reply->answer.count; i++) {
        const sares_record *record = &reply->answer.records[i];
        if (record->type == SARES_TYPE_KEY &&
            read_key((sr_span){record->rdata, record->rdata_len}, theirs) == SARES_OK &&
            !same_number(theirs->value, ours->value) &&
            same_number(theirs->group.prime, ours->group.prime) &&
            same_number(theirs->group.generator, ours->group.generator))
            return true;
    }
    return false;
}

/* XOR(value, MD5(query data | value) | MD5(server data | value)), in place. Beyond the value the
 * buffer holds zeros. */
static sares_status mix(uint8_t *value, size_t *len, sr_span query_data, sr_span server_data)
{
    uint8_t digests[MD5_LEN + SR_DIGEST_MAX];
    sares_status status = sr_digest("MD5", (sr_span[]){query_data, {value, *len}}, 2, digests);
    if (status == SARES_OK)
        status = sr_digest("MD5", (sr_span[]){server_data, {value, *len}}, 2, digests + MD5_LEN);
    for (size_t i = 0; status == SARES_OK && i < 2 * MD5_LEN; i++)
        value[i] ^= digests[i];
    if (*len < 2 * MD5_LEN)
        *len = 2 * MD5_LEN;
    sares_wipe(digests, sizeof digests);
    return status;
}

static sares_status finish(sr_agreement *agreement, const sares_reply *reply, const sr_tkey *tkey,
                           sares_key **key, sares_error *error)
{
    dh_key ours;
    dh_key theirs;
    if (read_key((sr_span){agreement->key_record.data, agreement->key_record.len}, &ours) !=
            SARES_OK ||
        !find_server_key(reply, &ours, &theirs))
        return SR_FAIL(error, SARES_EMALFORMED, "the reply has no Diffie-Hellman key in our group");
    sr_writer shared = sr_writer_over(agreement->secret, sizeof agreement->secret);
    sares_status status = sr_dh_derive(agreement->own_key, ours.group, theirs.value, &shared);
    if (status == SARES_EMALFORMED)
        return SR_FAIL(error, status, "the server's Diffie-Hellman value is unsafe");
    if (status == SARES_OK)
        status = mix(shared.data, &shared.len,
                     (sr_span){agreement->key_data.data, agreement->key_data.len}, tkey->key_data);
    if (status != SARES_OK)
        return sr_fail_plain(error, status);
    return sr_agreement_key(agreement, tkey, shared.len, key, error);
}

const sr_tkey_mode sr_mode_dh = {check, begin, finish};
