/* Asking through a channel. c-ares gets the question, and the RCODE and TC bit of each reply, and
 * decides all else. It would rewrite the reply itself, so that goes from the seam to the asker. */
#ifndef SR_ASK_H
#define SR_ASK_H

#include "cares/channel.h"
#include "cares/seam.h"
#include "net/session.h"

/* c-ares's copy of our question has this obsolete opcode, and the seam sends it as a query. That
 * tells it from a program's own questions, and keeps the two apart in c-ares's cache. */
#define SR_OPCODE_ASK 0x0800

/* What c-ares is told of a reply. */
typedef enum {
    SR_TELL_NOTHING,
    SR_TELL_TRUTH,
    SR_TELL_REFUSED, /* the server has failed in a way that c-ares does not know */
    SR_TELL_FINAL    /* and so have all others */
} sr_telling;

/* The asker's hold on its question. It may be used again from `done`: a late reply to the earlier
 * question then still counts. `hear` and `note` run inside the seam, so they may call neither it
 * nor c-ares. */
typedef struct sr_asking {
    sr_telling (*hear)(struct sr_asking *asking, const sr_session *session,
                       const sr_verdict *verdict);
    /* What to report unless something better is heard. */
    void (*note)(struct sr_asking *asking, const sr_failure *failure);
    /* c-ares has finished, perhaps inside sr_ask_start: SARES_OK on a reply; SARES_ETIMEOUT if a
     * server was silent; SARES_EUNSUPPORTED if it refuses the question; or another failure. */
    void (*done)(struct sr_asking *asking, sares_status result);
    int64_t wait_ms; /* how long a reply to one transmission is accepted */

    /* These start as zeros. */
    struct sr_ask *ask;
    uint64_t serial;
    uint16_t id;
} sr_asking;

/* `message` is a header, a question and at most an empty OPT. */
void sr_ask_start(sr_seam *seam, sr_channel *channel, sr_span message, sr_asking *asking);

/* c-ares cannot drop one query, so it keeps the question. It is not sent again, and no handler
 * runs. */
void sr_ask_abandon(sr_seam *seam, sr_asking *asking);

/* The rest is for the relay, under the seam's lock. */

/* The tag of a transmission that no asker owns, such as c-ares's probe of a failed server. */
#define SR_ASK_NOBODY 1

/* Finds whose question c-ares is sending. False if that has been abandoned. */
bool sr_ask_find_sender(sr_seam *seam, sr_span message, sr_asking **asking);

/* Whom a reply to `sent` is for, or NULL. */
sr_asking *sr_ask_find_receiver(sr_seam *seam, const sr_sent *sent);

/* For a failure of a socket, which may be any question's. */
void sr_ask_note_all(sr_seam *seam, const sr_failure *failure);

#endif
