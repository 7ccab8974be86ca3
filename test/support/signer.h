/* A server's side of TSIG with HMAC-SHA256, from RFC 8945 and OpenSSL alone: an oracle that shares
 * no signing code with the library. */
#ifndef TEST_SIGNER_H
#define TEST_SIGNER_H

#include "wire/reader.h"
#include "wire/writer.h"

#define SIGNER_KEY_NAME "oracle.test."
#define SIGNER_MAC_LEN 32
#define SIGNER_FUDGE_S 300

typedef struct {
    sr_span secret;
    sr_span prior_mac;  /* empty for a request */
    bool later;         /* not the first message of a stream */
    sr_span in_between; /* the unsigned messages since `prior_mac` */
    int64_t time;
    uint16_t error;
    size_t mac_len; /* at most SIGNER_MAC_LEN */
} signer;

/* Appends `message`, which has at least a header, and its TSIG record to `out`. */
void signer_sign(const signer *s, sr_span message, sr_writer *out);

/* The MAC of a message that was signed with this key's name and algorithm. */
sr_span signer_mac_of(sr_span message, size_t mac_len);

#endif
