/* Building an OpenSSL key from its numbers. For the files of this folder only. */
#ifndef SR_PARAMS_H
#define SR_PARAMS_H

#include "wire/reader.h"
#include "wire/writer.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/evp.h>

typedef struct {
    const char *name;
    enum {
        SR_PARAM_NUMBER, /* big-endian */
        SR_PARAM_OCTETS,
        SR_PARAM_TEXT
    } form;
    sr_span value;
} sr_param;

#define SR_PARAMS_MAX 8

/* NULL if OpenSSL refuses them. Leaves nothing in the host program's OpenSSL error queue. */
EVP_PKEY *sr_key_from_params(const char *type, int selection, const sr_param *params, size_t count);

/* For a public key of that length in the DNS: the ECDSA curve, and OpenSSL's name for the EdDSA. */
sr_param sr_curve_param(size_t public_len);
const char *sr_edwards_type(size_t public_len);

/* Big-endian in `width` octets, or in the fewest if that is 0. */
bool sr_write_bignum(sr_writer *out, const BIGNUM *number, size_t width);
bool sr_write_key_number(sr_writer *out, const EVP_PKEY *key, const char *name, size_t width);

#endif
