#include "net/failure.h"

#include "auth/key.h"
#include "base/error.h"
#include "net/clock.h"
#include "wire/edns.h"

#include <inttypes.h>
#include <sares/record.h>
#include <stdlib.h>

static int weight(const sr_failure *failure)
{
    if (failure->status == SARES_OK)
        return 0;
    if (failure->info.authenticated || failure->negotiation != NULL)
        return 6;
    switch (failure->status) {
    case SARES_ETIMEOUT:
        return 1;
    case SARES_ENETWORK:
    case SARES_ENOKEY:
        return 2;
    case SARES_EREPLY_FORMAT:
        return 3;
    default:
        return sares_status_kind(failure->status) == SARES_KIND_SERVER_REJECTED ? 5 : 4;
    }
}

void sr_failure_keep(sr_failure *kept, const sr_failure *fresh)
{
    if (weight(fresh) < weight(kept))
        return;
    sr_failure copy = *fresh;
    sares_key_ref(copy.key);
    if (copy.detail != NULL)
        copy.detail = strdup(copy.detail);
    uint8_t *edns = copy.edns.len > 0 ? malloc(copy.edns.len) : NULL;
    copy.edns = edns != NULL ? (sr_span){memcpy(edns, copy.edns.data, copy.edns.len), copy.edns.len}
                             : (sr_span){NULL, 0};
    sr_failure_clear(kept);
    *kept = copy;
}

void sr_failure_clear(sr_failure *kept)
{
    sares_key_free(kept->key);
    free((char *)kept->detail);
    free((uint8_t *)kept->edns.data);
    *kept = (sr_failure){0};
}

sares_status sr_rcode_status(uint16_t rcode)
{
    return rcode == SARES_RCODE_REFUSED    ? SARES_EREFUSED
           : rcode == SARES_RCODE_SERVFAIL ? SARES_ESERVFAIL
                                           : SARES_ERCODE;
}

bool sr_failure_is_directory_refusal(const sr_failure *failure)
{
    return failure->status == SARES_EREPLY_ECHO && failure->key->gss != NULL &&
           failure->info.rcode != SARES_RCODE_NOERROR;
}

static bool is_about_time(const sr_failure *failure)
{
    return failure->status == SARES_EBADTIME || failure->status == SARES_EREPLY_TIME;
}

static const char *advice(const sr_failure *failure)
{
    const sr_key_pair *pair = failure->key->pair;
    if (pair != NULL &&
        (failure->status == SARES_EREPLY_UNSIGNED || failure->status == SARES_EREPLY_KEY))
        return "A reply to SIG(0) is verified with the server's public key (--reply-key). BIND "
               "signs none: to go by its word, trust unsigned replies (--trust-unsigned-replies).";
    if (sr_failure_is_directory_refusal(failure))
        return failure->info.rcode == SARES_RCODE_REFUSED
                   ? "Active Directory answers so if the account lacks the right, or if it has "
                     "forgotten the key."
                   : "Active Directory refuses a request in this way.";
    if (failure->server.is_system && (failure->flags & SR_FLAG_OPCODE) == 0 &&
        failure->key->gss == NULL && !failure->info.authenticated && !is_about_time(failure))
        return "This is one of the system's resolvers, which seldom have the key: name a server "
               "that has it.";
    switch (failure->status) {
    case SARES_EBADKEY:
        return "Check that this server has the key, by that name and algorithm, for this zone.";
    case SARES_EBADSIG:
        return "Check that the secret is the same on both sides.";
    case SARES_EBADTIME:
    case SARES_EREPLY_TIME:
        return "Check the clocks on both sides.";
    case SARES_EBADTRUNC:
        return "Use a longer MAC, or the algorithm without truncation.";
    case SARES_EREPLY_TRUNC:
        return "Use the same truncation on both sides.";
    case SARES_EREPLY_ECHO:
        return failure->info.rcode == SARES_RCODE_NOERROR
                   ? "Windows DNS does this in zones that also take unsigned updates."
                   : "Check that this server supports TSIG and has the key.";
    case SARES_EREPLY_UNSIGNED:
        if (failure->info.rcode == SARES_RCODE_NOTAUTH ||
            failure->info.rcode == SARES_RCODE_REFUSED)
            return "Some servers answer so for any TSIG error or a zone that they lack: check the "
                   "key's name, algorithm and secret, the clocks, and the zone.";
        return "Check that the server supports TSIG, and that nothing on the path answers for it.";
    default:
        return "Something on the path has changed the reply, as a forwarder without the key does, "
               "or made it up.";
    }
}

static void describe_authentication(const sr_failure *failure, sares_error *error)
{
    char rcode[SARES_MNEMONIC_MAX];
    if (failure->status == SARES_EREPLY_UNSIGNED || failure->status == SARES_EREPLY_ECHO)
        sr_error_reword(error, "%s and claims %s", error->message,
                        sares_rcode_format(failure->info.rcode, rcode));
    if (failure->status == SARES_ETSIG)
        sr_error_reword(error, "%s, number %u", error->message, failure->info.tsig_error);
    if (is_about_time(failure) && error->server_time != 0)
        sr_error_reword(error, "%s; the server's clock is %" PRIdMAX " seconds %s ours",
                        error->message, imaxabs(error->skew_s),
                        error->skew_s < 0 ? "behind" : "ahead of");
    sr_error_reword(error, "%s (server %s, key %s %s, %s). %s", error->message, error->server,
                    sares_key_name(failure->key), sares_key_algorithm(failure->key),
                    error->authenticated ? "authenticated" : "unauthenticated", advice(failure));
}

sares_status sr_failure_describe(const sr_failure *failure, sares_error *error)
{
    sares_status status = sr_fail_plain(error, failure->status);
    if (error == NULL)
        return status;
    if (failure->negotiation != NULL) {
        *error = *failure->negotiation;
        return error->status = error->cause = status;
    }
    sr_address_format(&failure->server, error->server);
    error->authenticated = failure->info.authenticated;
    error->tls = failure->tls;
    error->rcode = failure->info.rcode;
    if ((error->authenticated || is_about_time(failure)) && failure->info.server_time != 0) {
        error->server_time = failure->info.server_time;
        error->skew_s = error->server_time - sr_unix_time();
    }

    sares_kind kind = sares_status_kind(status);
    char text[SR_ERRNO_TEXT_MAX];
    if (failure->key && (kind == SARES_KIND_SERVER_REJECTED || kind == SARES_KIND_REPLY_REJECTED)) {
        describe_authentication(failure, error);
        return status;
    }
    if (failure->detail != NULL)
        sr_error_reword(error, "%s", failure->detail);
    else if (status == SARES_ENETWORK)
        sr_error_reword(error, "network error: %s",
                        failure->system_error != 0 ? sr_errno_text(failure->system_error, text)
                                                   : "the server closed the connection");
    else if (status == SARES_ETIMEOUT && failure->tls == SARES_TLS_FAILED)
        sr_error_reword(error, "no reply in time: the TLS handshake did not finish. Check that "
                               "this port speaks TLS");
    else if (status == SARES_ETLS)
        sr_error_reword(error,
                        "this server is not one of those for TLS, so nothing was sent to it");
    else if (status == SARES_ERCODE)
        sr_error_reword(error, "%s: the server answered with an error",
                        sares_rcode_format(error->rcode, text));
    else if (status == SARES_ENOKEY)
        sr_error_reword(error, "there is no key for this server or zone, so nothing was sent");
    sr_edns_explain(failure->edns, error);
    if (error->server[0] != '\0')
        sr_error_reword(error, "%s (server %s)", error->message, error->server);
    return status;
}
