/* The TKEY record (RFC 2930 2), and the fields that KEY and DNSKEY records share. */
#ifndef SR_TKEY_RECORD_H
#define SR_TKEY_RECORD_H

#include "wire/message.h"

#define SR_TKEY_DELETE 5

typedef struct {
    const uint8_t *name, *algorithm;
    uint32_t inception, expiration;
    uint16_t mode, error;
    sr_span key_data;
} sr_tkey;

void sr_write_tkey(sr_writer *w, const sr_tkey *tkey);

/* Borrows from `rdata`, and leaves `name` alone. False unless the fields fill it exactly. */
bool sr_read_tkey(sr_span rdata, sr_tkey *tkey);

/* Whether the only TKEY of a message is in its additional section and deletes `name` (5.1). */
bool sr_message_deletes_key(sr_span message, const uint8_t *name);

/* Flags, protocol and algorithm come before the key. */
#define SR_KEY_RECORD_HEAD 4
#define SR_KEY_AT_ALGORITHM 3
#define SR_KEY_PROTOCOL 3

/* RFC 4034 appendix B. */
uint16_t sr_key_tag(sr_span rdata);

#endif
