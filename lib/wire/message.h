/* The framing of a DNS message: header, question and records (RFC 1035 4.1). */
#ifndef SR_MESSAGE_H
#define SR_MESSAGE_H

#include "wire/name.h"

#include <sares/record.h>

#define SR_MESSAGE_MAX 65535
#define SR_HEADER_LEN 12
#define SR_QUESTION_MAX (SARES_NAME_MAX + 4)
#define SR_RECORD_FIXED_LEN 10 /* type, class, TTL and data length */
#define SR_OPT_LEN (1 + SR_RECORD_FIXED_LEN)
#define SR_OPT_MAX (SR_OPT_LEN + 4) /* of those that we write */
#define SR_OPT_RCODE_AT 5
#define SR_OPTION_LEASE 2
#define SR_OPTION_NSID 3
#define SR_OPTION_PADDING 12
#define SR_OPTION_EDE 15

/* Offsets in the header. */
#define SR_AT_FLAGS 2
#define SR_AT_QDCOUNT 4
#define SR_AT_ARCOUNT 10

#define SR_FLAG_QR 0x8000
#define SR_FLAG_OPCODE 0x7800
#define SR_FLAG_AA 0x0400
#define SR_FLAG_TC 0x0200
#define SR_FLAG_RD 0x0100
#define SR_FLAG_AD 0x0020
#define SR_FLAG_CD 0x0010
#define SR_FLAG_RCODE 0x000F
#define SR_OPCODE_UPDATE 0x2800

typedef struct {
    uint16_t id, flags;
    uint16_t qdcount, ancount, nscount, arcount;
} sr_header;

/* What one pass over a message finds. */
typedef struct {
    sr_header header;
    size_t records_at;
    size_t last_record_at;
    uint16_t last_type; /* of the last additional record; 0 if there is none */
    unsigned tsig_count;
} sr_outline;

static inline sr_header sr_read_header(sr_reader *r)
{
    sr_span s = sr_read_span(r, SR_HEADER_LEN);
    if (s.len == 0)
        return (sr_header){0};
    return (sr_header){sr_get_u16(s.data),     sr_get_u16(s.data + 2), sr_get_u16(s.data + 4),
                       sr_get_u16(s.data + 6), sr_get_u16(s.data + 8), sr_get_u16(s.data + 10)};
}

static inline uint16_t sr_message_flags(const uint8_t *message)
{
    return sr_get_u16(message + SR_AT_FLAGS);
}

void sr_write_header(sr_writer *w, sr_header header);

/* False unless the counted records fill `message` exactly. */
bool sr_message_outline(sr_span message, sr_outline *outline);

/* The one question of a message, which is never compressed. Empty if it has not exactly one. */
sr_span sr_message_question(sr_span message);
bool sr_question_equal(sr_span a, sr_span b);

/* The whole OPT record of a message. Empty if it has none. */
sr_span sr_message_opt(sr_span message);

/* Adds `change` to the header's ARCOUNT. */
void sr_message_count_additional(uint8_t *message, int change);

void sr_write_question(sr_writer *w, const uint8_t *name, uint16_t type, uint16_t rclass);

/* What an OPT record asks for. */
enum {
    SR_EDNS_DNSSEC = 1 << 0,
    SR_EDNS_NSID = 1 << 1
};

void sr_write_opt(sr_writer *w, unsigned edns);

/* Writes a record without compression: in "flat" form. */
void sr_write_record(sr_writer *w, const sares_record *record);

/* Borrows a record in flat form. */
sares_record sr_read_flat_record(sr_reader *r);

/* Reads the record at the cursor, which is over a whole message. It borrows what lies there in one
 * piece, and expands the rest into `spill`, which is fixed. Void if either cursor has failed. */
void sr_read_record(sr_reader *r, sares_record *record, sr_writer *spill);

/* 0 if the record is malformed. */
uint32_t sr_soa_serial(const sares_record *soa);

#endif
