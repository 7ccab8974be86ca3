/* TSIG (RFC 8945) on bytes, or SIG(0) if the key is a pair, for programs that own their transport.
 * Nothing here does I/O or reads the clock: `now` is Unix time. */
#ifndef SARES_TSIG_H
#define SARES_TSIG_H

#include <sares/key.h>

SARES_BEGIN_DECLS

/* One signed request and the replies to it. For one thread at a time. */
typedef struct sares_tsig sares_tsig;

/* What a reply's TSIG record said. Fields are 0 where it said nothing. */
typedef struct sares_tsig_info {
    bool authenticated;  /* the MAC is right; if not, the other fields are only claims */
    uint16_t rcode;      /* from the header */
    uint16_t tsig_error; /* 16 BADSIG, 17 BADKEY, 18 BADTIME, 22 BADTRUNC */
    uint16_t fudge_s;
    uint16_t mac_size;
    int64_t server_time; /* the server's clock: Other Data for BADTIME, otherwise Time Signed */
    size_t unsigned_len; /* where the TSIG record starts */
    uint64_t reserved[4];
} sares_tsig_info;

/* The state takes its own reference to `key`, and serves any number of requests in turn. */
SARES_API sares_status sares_tsig_new(sares_key *key, sares_tsig **tsig);

/* Takes NULL. */
SARES_API void sares_tsig_free(sares_tsig *tsig);

/* The most octets that signing with `key` adds to a message. */
SARES_API size_t sares_tsig_overhead(const sares_key *key);

/* Signs the `*len` octets of `message` in place, updates `*len`, and starts a new exchange: `tsig`
 * now accepts only replies to these bytes. A retransmission is signed afresh from the unsigned
 * message. On failure the message is unchanged and must not be sent: SARES_ETOOBIG if the result
 * would pass `capacity` or 65,535, SARES_EMALFORMED if it is not one whole unsigned message. */
SARES_API sares_status sares_tsig_sign(sares_tsig *tsig, uint8_t *message, size_t *len,
                                       size_t capacity, int64_t now);

/* Starts an exchange from a request that was signed elsewhere, such as in a capture. */
SARES_API sares_status sares_tsig_resume(sares_tsig *tsig, const uint8_t *request, size_t len);

/* Verifies the reply, or the first message of a stream. Only SARES_OK makes it an answer, whatever
 * its RCODE. A failure changes nothing, so over UDP go on waiting and verify the next datagram,
 * unless `info->authenticated` shows that the server itself has spoken. `info` may be NULL. */
SARES_API sares_status sares_tsig_verify(sares_tsig *tsig, const uint8_t *message, size_t len,
                                         int64_t now, sares_tsig_info *info);

/* Verifies each later message of a stream, such as a zone transfer. SARES_OK covers this message
 * and all before it. SARES_EPENDING means that it is unsigned, as up to 99 in a row may be: hold it
 * back until a later one gives SARES_OK. After any other result the stream is dead. */
SARES_API sares_status sares_tsig_verify_next(sares_tsig *tsig, const uint8_t *message, size_t len,
                                              int64_t now, sares_tsig_info *info);

/* Call at the end of a stream: SARES_OK only if a MAC has covered every message. */
SARES_API sares_status sares_tsig_finish(const sares_tsig *tsig);

/* Drops the TSIG record from a verified message, for parsers that do not know the type, and returns
 * the new length. `info` comes from verifying that message. */
SARES_API size_t sares_tsig_strip(uint8_t *message, size_t len, const sares_tsig_info *info);

SARES_END_DECLS

#endif
