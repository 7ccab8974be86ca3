/* Keys that are public-key pairs: for SIG(0), and for TKEY to encrypt or agree with. */
#include "auth/key.h"
#include "base/error.h"
#include "crypto/privkey.h"
#include "wire/tkey.h"

#include <stdio.h>
#include <stdlib.h>

#define RSAMD5 1
#define RSA_LEN_MIN 128

/* Algorithm 1 no longer signs, but it is the RSA that RFC 2930 was written for. */
static sares_status load_public(sr_key_pair *pair, sares_error *error)
{
    uint8_t number = pair->rdata[SR_KEY_AT_ALGORITHM];
    sr_span field = {pair->rdata + SR_KEY_RECORD_HEAD, pair->rdata_len - SR_KEY_RECORD_HEAD};
    pair->algorithm = sr_signature_algorithm_of(number);
    if (number == SR_KEY_ALGORITHM_DH)
        return SARES_OK;
    if (number != RSAMD5 && pair->algorithm == NULL)
        return SR_FAIL(error, SARES_EUNSUPPORTED,
                       "key algorithm %u is not supported: use RSA, ECDSA, Ed25519 or Ed448",
                       number);
    sares_status status = number == RSAMD5
                              ? sr_pubkey_from_dns(SR_PUBKEY_RSA, field, &pair->public_key)
                              : sr_signature_key(pair->algorithm, field, &pair->public_key);
    pair->is_rsa = number == RSAMD5 || pair->algorithm->kind == SR_PUBKEY_RSA;
    if (status != SARES_OK)
        return SR_FAIL(error, SARES_ESYNTAX, "the public key is malformed");
    if (pair->is_rsa && sr_pubkey_size(pair->public_key) < RSA_LEN_MIN)
        return SR_FAIL(error, SARES_EUNSUPPORTED, "an RSA key of under 1024 bits is refused");
    return SARES_OK;
}

sares_status sr_key_new_pair(const uint8_t *name, sr_span rdata, sares_key **out,
                             sares_error *error)
{
    if (rdata.len <= SR_KEY_RECORD_HEAD)
        return SR_FAIL(error, SARES_ESYNTAX, "the KEY record holds no key");
    sares_key *key = sr_key_alloc(name);
    sr_key_pair *pair = key != NULL ? calloc(1, sizeof *pair + rdata.len) : NULL;
    if (pair == NULL) {
        sares_key_free(key);
        return sr_fail_plain(error, SARES_ENOMEM);
    }
    key->pair = pair;
    pair->rdata_len = rdata.len;
    memcpy(pair->rdata, rdata.data, rdata.len);
    pair->tag = sr_key_tag(rdata);
    sares_status status = load_public(pair, error);
    if (status != SARES_OK) {
        sares_key_free(key);
        return status;
    }
    snprintf(key->algorithm_text, sizeof key->algorithm_text, "%s",
             pair->algorithm != NULL ? pair->algorithm->name
             : pair->is_rsa          ? "rsamd5"
                                     : "dh");
    if (pair->algorithm != NULL)
        key->mac_size = sr_signature_len(pair->algorithm, pair->public_key);
    *out = key;
    return SARES_OK;
}

/* One signature shows that the halves belong together, which a server could only call REFUSED. */
sares_status sr_key_add_private(sares_key *key, const sr_span *parts, sares_error *error)
{
    sr_key_pair *pair = key->pair;
    const sr_signature_algorithm *algorithm = pair->algorithm;
    sr_span sample = {pair->rdata, pair->rdata_len};
    sr_writer signature = {0};
    sares_status status =
        sr_privkey_from_parts(algorithm->kind, algorithm->key_len, parts, &pair->private_key);
    if (status == SARES_OK)
        status = sr_signature_make(algorithm, pair->private_key, sample, &signature);
    if (status == SARES_OK)
        status = sr_signature_check(algorithm, pair->public_key, sample,
                                    (sr_span){signature.data, signature.len});
    bool out_of_memory = signature.failed;
    sr_writer_clear(&signature);
    if (out_of_memory)
        return sr_fail_plain(error, SARES_ENOMEM);
    if (status != SARES_OK)
        return SR_FAIL(error, SARES_ESYNTAX,
                       "the .private file does not belong with the .key file");
    return SARES_OK;
}

void sr_key_pair_free(sr_key_pair *pair)
{
    if (pair == NULL)
        return;
    sr_pubkey_free(pair->public_key);
    sr_pubkey_free(pair->private_key);
    sares_key_free(pair->server_key);
    free(pair);
}

sares_status sares_key_set_server_key(sares_key *key, const sares_key *server_key,
                                      sares_error *error)
{
    if (key == NULL || key->pair == NULL)
        return SR_FAIL(error, SARES_EINVAL, "only a SIG(0) key takes the server's public key");
    if (server_key == NULL || server_key->pair == NULL || server_key->pair->algorithm == NULL)
        return SR_FAIL(error, SARES_EINVAL, "the server's key is not a public key that signs");
    /* A copy of the public half, so that keys never hold each other. */
    sares_key *copy;
    sr_span rdata = {server_key->pair->rdata, server_key->pair->rdata_len};
    sares_status status = sr_key_new_pair(server_key->name, rdata, &copy, error);
    if (status != SARES_OK)
        return status;
    sares_key_free(key->pair->server_key);
    key->pair->server_key = copy;
    key->pair->trusts_unsigned = false;
    return SARES_OK;
}

sares_status sares_key_trust_unsigned_replies(sares_key *key, sares_error *error)
{
    if (key == NULL || key->pair == NULL || key->pair->server_key != NULL)
        return SR_FAIL(error, SARES_EINVAL,
                       "unsigned replies can be trusted only with a SIG(0) key and no server key");
    key->pair->trusts_unsigned = true;
    return SARES_OK;
}
