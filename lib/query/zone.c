#include "query/zone.h"

#include "wire/reply.h"

static void on_reply(void *arg, sr_exchange *exchange);

static sares_status ask(sr_zone_search *search)
{
    uint8_t question[SR_QUESTION_MAX];
    sr_writer w = sr_writer_over(question, sizeof question);
    sr_write_question(&w, search->zone, SARES_TYPE_SOA, search->rclass);
    return sr_client_ask(search->request, (sr_span){question, w.len}, SR_FLAG_RD, 0, on_reply,
                         search);
}

sares_status sr_zone_search_start(sr_zone_search *search, sares_request *request,
                                  const uint8_t *name, uint16_t rclass, sr_zone_fn *done)
{
    sr_name_copy(search->zone, name);
    search->verified = true;
    search->at_start = true;
    search->request = request;
    search->rclass = rclass;
    search->done = done;
    return ask(search);
}

/* After an alias, any SOA in the reply belongs to the target's zone. */
static const sares_record *enclosing_soa(const sares_reply *reply, const uint8_t *name)
{
    const sares_record *soa = sr_section_find(reply->answer, name, SARES_TYPE_SOA);
    if (soa == NULL && reply->answer.count == 0)
        soa = sr_section_find(reply->authority, NULL, SARES_TYPE_SOA);
    return soa != NULL && soa->rdata_len > 0 && sr_name_within(name, soa->owner) ? soa : NULL;
}

/* An alias or a referral tells nothing about the zone, so the search goes on one label up. */
static void on_reply(void *arg, sr_exchange *exchange)
{
    sr_zone_search *search = arg;
    sares_error error;
    const sares_record *soa = exchange->reply ? enclosing_soa(exchange->reply, search->zone) : NULL;
    search->verified &= exchange->reply != NULL && exchange->reply->verified;
    search->starts_at_alias |=
        search->at_start && exchange->reply != NULL &&
        sr_section_find(exchange->reply->answer, search->zone, SARES_TYPE_CNAME) != NULL;
    search->at_start = false;
    search->responder = exchange->responder;
    if (soa != NULL) {
        sr_name_copy(search->zone, soa->owner);
        sr_name_copy(search->primary, soa->rdata);
        search->serial = sr_soa_serial(soa);
        search->tls = exchange->reply->tls;
        search->done(search, NULL);
        return;
    }
    if (exchange->reply == NULL) {
        sr_failure_describe(&exchange->failure, &error);
    } else if (search->zone[0] == 0) {
        sr_error_set(&error, SARES_ENODATA, "no reply held an SOA record");
    } else {
        sr_name_copy(search->zone, sr_name_parent(search->zone));
        if (sr_fail_if(ask(search), &error) == SARES_OK)
            return;
    }
    sr_error_reword(&error, "the SOA query for %s failed: %s", SR_NAME_TEXT(search->zone),
                    error.message);
    search->done(search, &error);
}
