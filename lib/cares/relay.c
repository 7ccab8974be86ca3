#include "cares/relay.h"

#include "cares/ask.h"

/* Longer than c-ares waits for a reply under any usual settings. */
#define REPLY_WAIT_MS 120000

sares_status sr_relay_out(sr_seam *seam, sr_session *session, sr_span message)
{
    sr_send_options options = {.wait_ms = REPLY_WAIT_MS};
    if (message.len < SR_HEADER_LEN ||
        (sr_message_flags(message.data) & SR_FLAG_OPCODE) != SR_OPCODE_ASK)
        return sr_session_send(session, message, &options);
    sr_asking *asking;
    if (!sr_ask_find_sender(seam, message, &asking))
        return SARES_OK;
    options.as_query = true;
    options.tag = asking != NULL ? asking->serial : SR_ASK_NOBODY;
    if (asking != NULL) {
        options.wait_ms = asking->wait_ms;
        sr_failure silence = sr_socket_silence(&session->socket);
        asking->note(asking, &silence);
    }
    return sr_session_send(session, message, &options);
}

static void remember(sr_seam *seam, const sr_failure *failure)
{
    sr_failure_clear(&seam->latest);
    sr_failure_keep(&seam->latest, failure);
}

/* c-ares itself tells a program of network errors well enough. */
void sr_relay_failure(sr_seam *seam, const sr_failure *failure)
{
    sr_ask_note_all(seam, failure);
    if (failure->status == SARES_ENETWORK)
        return;
    if (seam->is_programs)
        sr_log_failure(&seam->policy.log, failure);
    remember(seam, failure);
}

void sr_relay_unfinished(sr_seam *seam, const sr_socket *socket)
{
    sr_failure silence = sr_socket_silence(socket);
    if (seam->is_programs && !sr_tls_has_ended(socket->tls) && seam->latest.status == SARES_OK &&
        sr_socket_connect_error(socket) == 0)
        remember(seam, &silence);
}

/* A reply with the header and question of `reply`, and its OPT where c-ares may be waiting for a
 * cookie. In place of the records stands one with no time to live, so that it is not cached. */
static sr_span summarize(const sr_verdict *verdict, sr_telling telling,
                         uint8_t summary[SR_SUMMARY_MAX])
{
    static const uint8_t uncached[] = {
        0, 0, SARES_TYPE_A, 0, SARES_CLASS_IN, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0};
    const sr_sent *sent = verdict->sent;
    sr_span reply = verdict->message;
    sr_span question = sr_message_question(reply);
    if (question.len == 0)
        question = sr_sent_question(sent);
    sr_header header = {sr_get_u16(reply.data), sr_message_flags(reply.data),
                        .qdcount = question.len > 0};
    if (telling != SR_TELL_TRUTH)
        header.flags = SR_FLAG_QR |
                       (sr_message_flags(sent->message) & (SR_FLAG_OPCODE | SR_FLAG_RD)) |
                       (telling == SR_TELL_REFUSED ? SARES_RCODE_REFUSED : SARES_RCODE_NOTAUTH);
    header.nscount = (header.flags & SR_FLAG_RCODE) == SARES_RCODE_NOERROR;
    size_t len = SR_HEADER_LEN + question.len + header.nscount * sizeof uncached;
    sr_span opt = {NULL, 0};
    if (sent->len > SR_HEADER_LEN + question.len + SR_OPT_LEN && sr_verdict_is_genuine(verdict))
        opt = sr_message_opt(reply);
    header.arcount = opt.len > 0 && len + opt.len <= SR_SUMMARY_MAX;

    sr_writer w = sr_writer_over(summary, SR_SUMMARY_MAX);
    sr_write_header(&w, header);
    sr_write(&w, question.data, question.len);
    sr_write(&w, uncached, header.nscount * sizeof uncached);
    sr_write(&w, opt.data, header.arcount * opt.len);
    if (header.arcount > 0 && telling != SR_TELL_TRUTH)
        summary[len + SR_OPT_RCODE_AT] = 0;
    return (sr_span){summary, w.len};
}

/* For a reply that no asker judges. Over UDP the genuine one may be behind a forgery. */
static sr_telling choose_telling(const sr_session *session, const sr_verdict *verdict)
{
    if (verdict->failure.status == SARES_OK)
        return sr_get_u16(verdict->message.data + SR_AT_QDCOUNT) > 0 ? SR_TELL_TRUTH
                                                                     : SR_TELL_REFUSED;
    return verdict->failure.info.authenticated || session->socket.tcp ? SR_TELL_REFUSED
                                                                      : SR_TELL_NOTHING;
}

sr_span sr_relay_in(sr_seam *seam, sr_session *session, const sr_verdict *verdict,
                    uint8_t summary[SR_SUMMARY_MAX])
{
    sr_span result = {NULL, 0};
    if (verdict->sent == NULL)
        return result;
    bool is_programs = verdict->sent->options.tag == 0;
    sr_asking *asking = is_programs ? NULL : sr_ask_find_receiver(seam, verdict->sent);
    if ((is_programs || asking != NULL) && sr_session_retry(session, verdict))
        return result;
    sr_telling telling =
        asking != NULL ? asking->hear(asking, session, verdict) : choose_telling(session, verdict);
    if (is_programs && verdict->failure.status != SARES_OK)
        remember(seam, &verdict->failure);
    if (telling == SR_TELL_TRUTH && is_programs)
        result = verdict->message;
    else if (telling != SR_TELL_NOTHING)
        result = summarize(verdict, telling, summary);
    if (telling != SR_TELL_NOTHING || verdict->failure.info.authenticated)
        sr_session_forget(session, verdict->sent);
    return result;
}
