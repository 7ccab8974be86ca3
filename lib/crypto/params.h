/* Building an OpenSSL key from its numbers. For the files of this folder only. */
#ifndef SR_PARAMS_H
#define SR_PARAMS_H

#include "wire/reader.h"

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

#endif
