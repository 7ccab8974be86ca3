/* An ordinary query. */
#include "sares-query/ask.h"

#include <string.h>

/* The name that a negative answer is about. Servers give an alias chain in order. */
static const char *end_of_aliases(const question *q, sares_section answer,
                                  char text[SARES_NAME_TEXT_MAX])
{
    for (size_t i = answer.count; i-- > 0;)
        if (answer.records[i].type == SARES_TYPE_CNAME && answer.records[i].rdata_len > 0)
            return sares_name_format(answer.records[i].rdata, text);
    return q->name;
}

static void describe_absence(const question *q, const sares_reply *reply, sares_error *error)
{
    char text[SARES_NAME_TEXT_MAX], type[SARES_MNEMONIC_MAX];
    const char *name = end_of_aliases(q, reply->answer, text);
    if (reply->status == SARES_ENXDOMAIN)
        set_error(error, reply->status, "NXDOMAIN: %s does not exist", name);
    else if (reply->status == SARES_ENODATA)
        set_error(error, reply->status, "NODATA: the server has no %s record for %s",
                  sares_type_format(q->type, type), name);
    else
        set_error(error, reply->status,
                  "a referral: ask a server of that zone, or a recursive resolver (server %s)",
                  reply->server);
    error->authenticated = reply->verified;
    error->dnssec = reply->dnssec;
    memcpy(error->server, reply->server, sizeof error->server);
}

sares_status ask_query(sares_client *client, printer *p, sares_error *error)
{
    const question *q = p->question;
    sares_reply *reply;
    sares_status status = sares_query(client, q->name, q->type,
                                      q->query_flags | SARES_QUERY_KEEP_NEGATIVE, &reply, error);
    if (status != SARES_OK) {
        print_outcome(p, (assurance){0}, error);
        return status;
    }
    for (size_t i = 0; i < reply->answer.count; i++)
        print_record(p, SARES_ROLE_ZONE, &reply->answer.records[i]);
    status = reply->status;
    if (status != SARES_OK)
        describe_absence(q, reply, error);
    print_outcome(
        p, (assurance){reply->verified, reply->authentic_data, reply->dnssec, reply->dnssec_reason},
        status == SARES_OK ? NULL : error);
    if (exit_code_for(status) <= EXIT_NOT_FOUND)
        print_source(p, reply->server, reply->verified);
    if (reply->dnssec != SARES_DNSSEC_UNCHECKED)
        print_comment(p, "DNSSEC %s%s%s", sares_dnssec_name(reply->dnssec),
                      reply->dnssec_reason ? ": " : "",
                      reply->dnssec_reason ? reply->dnssec_reason : "");
    else if (reply->authentic_data)
        print_comment(p, "validated by the server (AD)");
    sares_reply_free(reply);
    return status;
}
