#include "client/verdict.h"

#include "net/clock.h"
#include "wire/edns.h"
#include "wire/reply.h"

#define RCODE_BADCOOKIE 23

/* A server that finds fault with the time or the secret does know the key. */
static bool shows_no_key(const sr_keyless *keyless, const sr_failure *failure)
{
    return !failure->info.authenticated && failure->status != SARES_EBADTIME &&
           (failure->status != SARES_EBADSIG || keyless->through_resolvers);
}

static sr_step receive_failure(sr_exchange *exchange, bool tcp, const sr_verdict *verdict)
{
    const sr_failure *failure = &verdict->failure;
    sr_keyless *keyless = exchange->request->keyless;
    if (keyless != NULL && shows_no_key(keyless, failure)) {
        sr_servers_add(&keyless->servers, &failure->server, 0);
        return SR_STEP_RESEND;
    }
    sr_failure_keep(&exchange->failure, failure);
    if (failure->info.authenticated || tcp || sr_failure_is_directory_refusal(failure))
        return SR_STEP_SERVER_UNFIT;
    if (exchange->grace_ms > 0)
        sr_exchange_cut_short(exchange, exchange->grace_ms);
    return SR_STEP_WAIT;
}

static bool is_update(const sr_exchange *exchange)
{
    return (sr_message_flags(exchange->message) & SR_FLAG_OPCODE) == SR_OPCODE_UPDATE;
}

static bool cares_tries_again(uint16_t rcode)
{
    return rcode == SARES_RCODE_SERVFAIL || rcode == SARES_RCODE_NOTIMP ||
           rcode == SARES_RCODE_REFUSED || rcode == RCODE_BADCOOKIE;
}

/* It ends our messages. If it is gone already, the reply was to a copy from before that. */
static sr_step drop_opt(sr_exchange *exchange)
{
    size_t opt_len = sr_message_opt((sr_span){exchange->message, exchange->len}).len;
    if (opt_len == 0)
        return SR_STEP_WAIT;
    exchange->len -= opt_len;
    sr_message_count_additional(exchange->message, -1);
    return SR_STEP_RESEND;
}

static sares_status reply_status(const sr_exchange *exchange, const sares_reply *reply)
{
    bool update = is_update(exchange);
    if (reply->rcode != SARES_RCODE_NOERROR && (update || reply->rcode != SARES_RCODE_NXDOMAIN))
        return sr_rcode_status(reply->rcode);
    bool whole = (reply->flags & SR_FLAG_TC) == 0;
    return whole && (update || sr_get_u16(reply->wire + SR_AT_QDCOUNT) == 1) ? SARES_OK
                                                                             : SARES_EMALFORMED;
}

static sr_step choose_step(sr_exchange *exchange, const sr_session *session,
                           const sr_verdict *verdict)
{
    bool tcp = session->socket.tcp;
    if (verdict->failure.status != SARES_OK)
        return receive_failure(exchange, tcp, verdict);
    if (!tcp && (sr_get_u16(verdict->message.data + SR_AT_FLAGS) & SR_FLAG_TC))
        return SR_STEP_USE_TCP;

    sr_failure failure = verdict->failure;
    sares_reply *reply = NULL;
    failure.status = sr_reply_parse(verdict->message, &reply);
    if (failure.status == SARES_OK) {
        failure.info.rcode = reply->rcode;
        failure.status = reply_status(exchange, reply);
    }
    if (failure.status == SARES_OK) {
        reply->verified = failure.info.authenticated;
        reply->tls = failure.tls;
        reply->authentic_data =
            (reply->flags & SR_FLAG_AD) &&
            (reply->verified ? !failure.key->server_echoes_ad : reply->tls == SARES_TLS_VERIFIED);
        reply->skew_s = reply->verified ? failure.info.server_time - sr_unix_time() : 0;
        memcpy(reply->server, session->socket.server_text, sizeof reply->server);
        sares_reply_free(exchange->reply);
        exchange->reply = reply;
        return SR_STEP_END;
    }

    sares_reply_free(reply);
    /* RFC 6891 7: a server without EDNS says FORMERR. */
    if (failure.info.rcode == SARES_RCODE_FORMERR &&
        sr_message_opt((sr_span){verdict->sent->message, verdict->sent->len}).len > 0 &&
        !is_update(exchange))
        return drop_opt(exchange);
    failure.edns = sr_edns_options(verdict->message);
    sr_failure_keep(&exchange->failure, &failure);
    return cares_tries_again(failure.info.rcode) ? SR_STEP_SERVER_FAILED : SR_STEP_SERVER_UNFIT;
}

sr_step sr_exchange_receive(sr_exchange *exchange, const sr_session *session,
                            const sr_verdict *verdict)
{
    const sr_address *server = &session->socket.server;
    sr_step step = choose_step(exchange, session, verdict);
    if (step == SR_STEP_END || exchange->responder.family == 0)
        exchange->responder = *server;
    if (step == SR_STEP_SERVER_FAILED && verdict->failure.info.rcode == SARES_RCODE_REFUSED)
        exchange->refused_by |= sr_servers_bit(&exchange->request->client->servers, server);
    return step;
}
