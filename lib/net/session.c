#include "net/session.h"

#include "net/clock.h"
#include "net/padding.h"
#include "wire/tkey.h"

#include <stdio.h>
#include <stdlib.h>

/* Beyond this the oldest request is forgotten, which bounds memory when no replies come. */
#define SENT_MAX 65536

void sr_session_init(sr_session *session, sr_policy *policy)
{
    *session = (sr_session){.socket.fd = -1, .policy = policy};
    sr_list_init(&session->by_age);
    for (size_t i = 0; i < SR_SESSION_BUCKETS; i++)
        sr_list_init(&session->by_id[i]);
    policy->session_count++;
}

void sr_session_forget(sr_session *session, sr_sent *sent)
{
    sr_list_remove(&sent->by_id);
    sr_list_remove(&sent->by_age);
    session->sent_count--;
    sr_tsig_clear(&sent->tsig);
    free(sent);
}

static void forget_expired(sr_session *session, int64_t now_ms)
{
    SR_LIST_EACH (node, &session->by_age) {
        sr_sent *sent = SR_CONTAINER(node, sr_sent, by_age);
        if (sent->expires_ms > now_ms && session->sent_count < SENT_MAX)
            break;
        sr_session_forget(session, sent);
    }
}

void sr_session_close(sr_session *session, bool keep)
{
    if (keep && session->sent_count == 0 && !sr_policy_fixes_port(session->policy))
        sr_pool_keep(&session->policy->pool, &session->socket);
    else
        sr_socket_close(&session->socket);
    forget_expired(session, SR_NEVER);
    session->policy->session_count--;
}

static void trace(sr_session *session, const sr_sent *sent, const char *event, size_t len,
                  const char *detail)
{
    char type[SARES_MNEMONIC_MAX] = "UPDATE";
    sr_span question = sr_sent_question(sent);
    bool has_question = question.len > 0;
    if (has_question && (sr_message_flags(sent->message) & SR_FLAG_OPCODE) != SR_OPCODE_UPDATE)
        sares_type_format(sr_get_u16(question.data + question.len - 4), type);
    const sares_key *key = sent->tsig.key;
    sr_log_trace(&session->policy->log, "%s %s over %s: %s %s, id %u, %zu octets, %s%s%s", event,
                 session->socket.server_text,
                 session->socket.tls != NULL ? "TLS"
                 : session->socket.tcp       ? "TCP"
                                             : "UDP",
                 SR_NAME_TEXT(has_question ? question.data : SR_ROOT), type,
                 sr_get_u16(sent->message), len, detail, key != NULL ? " with key " : "",
                 key != NULL ? sares_key_name(key) : "");
}

static sares_status sign_and_queue(sr_session *session, sr_sent *sent)
{
    const sares_key *key = sent->tsig.key;
    bool pads = session->socket.tls != NULL;
    size_t overhead = key != NULL ? sares_tsig_overhead(key) : 0;
    size_t capacity = sent->len + overhead + (pads ? SR_PADDING_MAX : 0);
    uint8_t *out = sr_socket_reserve(&session->socket, capacity);
    if (out == NULL)
        return SARES_ENOMEM;
    sr_writer w = sr_writer_over(out, capacity);
    sr_write(&w, sent->message, sent->len);
    if (pads)
        sr_pad_query(&w, overhead, !session->policy->edns_refused);
    size_t len = w.len;
    if (key != NULL) {
        sares_status status = sares_tsig_sign(&sent->tsig, out, &len, capacity,
                                              sr_unix_time() + sent->options.offset_s);
        if (status != SARES_OK)
            return status;
    }
    sr_socket_commit(&session->socket, len);
    if (sr_log_traces(&session->policy->log))
        trace(session, sent, "sent to", len, key != NULL ? "signed" : "unsigned");
    return SARES_OK;
}

static bool has_id(const sr_list *bucket, uint16_t id)
{
    SR_LIST_EACH (node, bucket)
        if (sr_get_u16(SR_CONTAINER(node, sr_sent, by_id)->message) == id)
            return true;
    return false;
}

static sr_sent *remember(sr_session *session, sr_span message, const sr_send_options *options)
{
    sr_sent *sent = malloc(sizeof *sent + message.len);
    if (sent == NULL)
        return NULL;
    int64_t now_ms = sr_monotonic_ms();
    sent->expires_ms = now_ms + options->wait_ms;
    sent->options = *options;
    sent->len = message.len;
    sent->question_len = sr_message_question(message).len;
    memcpy(sent->message, message.data, message.len);
    if (options->as_query)
        sr_put_u16(sent->message + SR_AT_FLAGS,
                   sr_message_flags(message.data) & (uint16_t)~SR_FLAG_OPCODE);
    /* After a pause, c-ares may resend before it has read the replies that are waiting. */
    sr_list *bucket = &session->by_id[sr_get_u16(message.data) % SR_SESSION_BUCKETS];
    if (!has_id(bucket, sr_get_u16(message.data)) || session->sent_count >= SENT_MAX)
        forget_expired(session, now_ms);
    sr_list_append(bucket->next, &sent->by_id);
    sr_list_append(&session->by_age, &sent->by_age);
    session->sent_count++;
    return sent;
}

sares_status sr_session_send(sr_session *session, sr_span message, const sr_send_options *options)
{
    if (message.len < SR_HEADER_LEN || message.len > SR_MESSAGE_MAX)
        return SARES_EMALFORMED;
    sr_sent *sent = remember(session, message, options);
    if (sent == NULL)
        return SARES_ENOMEM;
    message.data = sent->message;
    const sr_address *server = &session->socket.server;
    sares_key *key;
    sares_status status = sr_policy_key(session->policy, server, message, sent->options.signing,
                                        sent->options.key, &key);
    sr_tsig_init(&sent->tsig, key);
    if (session->socket.tls == NULL && !sr_policy_allows_clear(session->policy, server, message))
        status = SARES_ETLS;
    if (status == SARES_OK)
        status = sign_and_queue(session, sent);
    if (status != SARES_OK)
        sr_session_forget(session, sent);
    return status;
}

/* A reply may leave out the question: NSD's errors do, and so may any reply to an update. */
static bool claims_to_answer(sr_header header, sr_span question, const sr_sent *sent)
{
    if (header.id != sr_get_u16(sent->message))
        return false;
    if (header.qdcount == 0)
        return true;
    return (header.flags & SR_FLAG_OPCODE) == (sr_message_flags(sent->message) & SR_FLAG_OPCODE) &&
           sr_question_equal(question, sr_sent_question(sent));
}

static void judge_against(sr_sent *sent, bool first, sr_verdict *verdict)
{
    sr_span message = verdict->message;
    sr_failure *failure = &verdict->failure;
    verdict->sent = sent;
    failure->key = sent->tsig.key;
    failure->id = sr_get_u16(sent->message);
    failure->flags = sr_get_u16(message.data + SR_AT_FLAGS);
    if (failure->key != NULL) {
        failure->status = (first ? sares_tsig_verify : sares_tsig_verify_next)(
            &sent->tsig, message.data, message.len, sr_unix_time() + sent->options.offset_s,
            &failure->info);
    } else {
        failure->status = SARES_OK;
        failure->info = (sares_tsig_info){.rcode = failure->flags & SR_FLAG_RCODE};
    }
}

/* Logs the verdict, and strips the signature from an answer. */
static void conclude(sr_session *session, uint8_t *message, size_t len, sr_verdict *verdict)
{
    sr_failure *failure = &verdict->failure;
    session->policy->edns_refused |=
        session->socket.tls != NULL && failure->info.rcode == SARES_RCODE_FORMERR;
    if (failure->status != SARES_OK && failure->status != SARES_EPENDING) {
        if (sr_failure_is_directory_refusal(failure) && failure->info.rcode == SARES_RCODE_REFUSED)
            atomic_store(&failure->key->doubted, true);
        sr_log_failure(&session->policy->log, failure);
        return;
    }
    bool verified = failure->info.authenticated;
    verdict->message = (sr_span){message, sares_tsig_strip(message, len, &failure->info)};
    /* A configured key may serve other servers too, so only a negotiated one is given up. */
    if (verified && failure->key->expiry != 0 &&
        sr_message_deletes_key(verdict->message, failure->key->name)) {
        atomic_store(&failure->key->deleted, true);
        sr_log_warning(&session->policy->log, "server %s has deleted key %s",
                       session->socket.server_text, sares_key_name(failure->key));
    }
    if (sr_log_traces(&session->policy->log)) {
        char rcode[SARES_MNEMONIC_MAX];
        char detail[64];
        snprintf(detail, sizeof detail, "%s%s, %s", sares_rcode_format(failure->info.rcode, rcode),
                 sr_get_u16(message + SR_AT_FLAGS) & SR_FLAG_TC ? ", truncated" : "",
                 verified               ? "verified"
                 : failure->key != NULL ? "not verified"
                                        : "unsigned");
        trace(session, verdict->sent, "reply from", len, detail);
    }
}

/* Requests can share an ID, and then only the MAC tells which was answered. An unsigned one does
 * not vouch for a reply that a later, signed one has refused. */
static void judge_first(sr_session *session, sr_header header, sr_verdict *verdict)
{
    sr_span question = sr_message_question(verdict->message);
    SR_LIST_EACH (node, &session->by_id[header.id % SR_SESSION_BUCKETS]) {
        sr_sent *sent = SR_CONTAINER(node, sr_sent, by_id);
        if (!claims_to_answer(header, question, sent) || (verdict->sent && !sent->tsig.key))
            continue;
        judge_against(sent, true, verdict);
        if (sr_verdict_is_genuine(verdict))
            return;
    }
}

sr_io sr_session_receive(sr_session *session, sr_verdict *verdict)
{
    uint8_t *message;
    size_t len;
    sr_io io = sr_socket_receive(&session->socket, &message, &len);
    if (io != SR_IO_DONE)
        return io;
    *verdict = (sr_verdict){.failure = {SARES_EMALFORMED, session->socket.server,
                                        .tls = sr_socket_tls(&session->socket)},
                            .message = {message, len}};
    sr_reader r = sr_reader_over(message, len);
    sr_header header = sr_read_header(&r);
    if ((header.flags & SR_FLAG_QR) == 0)
        return io;
    if (session->stream == NULL)
        judge_first(session, header, verdict);
    else if (header.id == sr_get_u16(session->stream->message))
        judge_against(session->stream, false, verdict);
    if (verdict->sent != NULL)
        conclude(session, message, len, verdict);
    return io;
}

bool sr_session_may_retry(const sr_session *session, const sr_verdict *verdict, int64_t *offset_s)
{
    const sr_failure *failure = &verdict->failure;
    if (!session->policy->retry_badtime || failure->status != SARES_EBADTIME ||
        !failure->info.authenticated || failure->info.server_time == 0 ||
        verdict->sent->options.offset_s != 0)
        return false;
    *offset_s = failure->info.server_time - sr_unix_time();
    return *offset_s != 0;
}

bool sr_session_retry(sr_session *session, const sr_verdict *verdict)
{
    return sr_session_may_retry(session, verdict, &verdict->sent->options.offset_s) &&
           sign_and_queue(session, verdict->sent) == SARES_OK;
}
