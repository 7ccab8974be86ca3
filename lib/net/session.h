/* A socket on which every request is signed and every reply judged. Whatever the library sends or
 * accepts passes through here, so this is where it fails closed. */
#ifndef SR_SESSION_H
#define SR_SESSION_H

#include "auth/tsig.h"
#include "base/list.h"
#include "net/policy.h"
#include "net/socket.h"

/* How to send one request. */
typedef struct {
    bool as_query; /* whatever its opcode */
    sr_signing signing;
    sares_key *key;   /* borrowed, for SR_SIGN_WITH_OWN */
    int64_t offset_s; /* added to our clock, after BADTIME */
    int64_t wait_ms;  /* how long a reply is accepted, at least */
    uint64_t tag;     /* the sender's own; it comes back with the reply */
} sr_send_options;

/* A request that awaits its reply. Each transmission has its own. */
typedef struct sr_sent {
    sr_list by_age, by_id;
    int64_t expires_ms;
    sr_send_options options;
    sares_tsig tsig; /* its key is NULL if the request was unsigned */
    size_t len, question_len;
    uint8_t message[]; /* as it was before signing */
} sr_sent;

static inline sr_span sr_sent_question(const sr_sent *sent)
{
    return (sr_span){sent->message + SR_HEADER_LEN, sent->question_len};
}

#define SR_SESSION_BUCKETS 256

typedef struct {
    sr_socket socket;
    sr_policy *policy;
    sr_list by_age, by_id[SR_SESSION_BUCKETS];
    size_t sent_count;
    sr_sent *stream; /* once its owner sets this, each message must continue the reply to it */
} sr_session;

/* What a received message turned out to be. */
typedef struct {
    sr_sent *sent;      /* the request that it claims to answer; NULL for a stray */
    sr_failure failure; /* borrows its key. With status SARES_OK the message is an answer */
    sr_span message;    /* without its signature, if it is an answer */
} sr_verdict;

/* Whether the server itself has spoken, as far as the request allows anyone to tell. */
static inline bool sr_verdict_is_genuine(const sr_verdict *verdict)
{
    return verdict->failure.status == SARES_OK || verdict->failure.info.authenticated;
}

/* The caller then opens its socket, or takes one from the pool. */
void sr_session_init(sr_session *session, sr_policy *policy);

/* With `keep`, the socket goes to the pool, unless a reply is still due on it. */
void sr_session_close(sr_session *session, bool keep);

/* Signs a copy of `message` afresh and queues it on the socket. */
sares_status sr_session_send(sr_session *session, sr_span message, const sr_send_options *options);

/* Receives a message and judges it. Its request stays remembered. In a stream, SARES_EPENDING is
 * the verdict on a message that only a later MAC can cover. */
sr_io sr_session_receive(sr_session *session, sr_verdict *verdict);

/* Whether the policy has the request sent once more after this verdict, with `*offset_s`. */
bool sr_session_may_retry(const sr_session *session, const sr_verdict *verdict, int64_t *offset_s);

/* Queues the request again if so, on the same socket. */
bool sr_session_retry(sr_session *session, const sr_verdict *verdict);

/* Stops accepting replies to `sent`, and frees it. */
void sr_session_forget(sr_session *session, sr_sent *sent);

#endif
