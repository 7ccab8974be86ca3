#include "faults/job.h"

#include <arpa/inet.h>

static void on_reply(void *arg, sares_status status, sares_reply *reply, const sares_error *error)
{
    if (status == SARES_OK) {
        job_note(arg, "%s %s", reply->verified ? "verified" : "unverified",
                 sares_dnssec_name(reply->dnssec));
        for (size_t i = 0; i < reply->answer.count; i++)
            job_note(arg, " %u/%u", reply->answer.records[i].type,
                     reply->answer.records[i].rdata_len);
    }
    sares_reply_free(reply);
    job_end(arg, error);
}

static sares_status ask(job *j, uint16_t type)
{
    return sares_query_start(j->host->client, j->subject, type, SARES_QUERY_KEEP_NEGATIVE, on_reply,
                             j, &j->request, &j->error);
}

static sares_status query(job *j)
{
    return ask(j, SARES_TYPE_A);
}

static sares_status query_text(job *j)
{
    return ask(j, SARES_TYPE_TXT);
}

/* The status of the first part of a result that says that it has failed. */
static sares_status first_fault(const sares_hip_result *result)
{
    sares_status status = result->fault_count > 0 ? result->faults[0].status : SARES_OK;
    for (size_t i = 0; i < result->record_count; i++)
        for (size_t k = 0; k < result->records[i]->rvs_count && status == SARES_OK; k++)
            status = result->records[i]->rvs[k]->status;
    return status == SARES_OK && result->owner ? result->owner->status : status;
}

static void note_host(job *j, const sares_host *host)
{
    for (size_t i = 0; host && i < host->address_count; i++)
        job_note(j, " %s", host->addresses[i].text);
}

static void on_hip(void *arg, sares_status status, sares_hip_result *result,
                   const sares_error *error)
{
    sares_error partial = {.status = status == SARES_OK ? first_fault(result) : SARES_OK};
    partial.cause = partial.status;
    if (status == SARES_OK && partial.status == SARES_OK) {
        job_note(arg, "%s %s", result->verified ? "verified" : "unverified",
                 result->canonical_name);
        for (size_t i = 0; i < result->record_count; i++) {
            job_note(arg, " %s", result->records[i]->hit_text);
            for (size_t k = 0; k < result->records[i]->rvs_count; k++)
                note_host(arg, result->records[i]->rvs[k]);
        }
        note_host(arg, result->owner);
    }
    sares_hip_result_free(result);
    job_end(arg, error ? error : &partial);
}

static sares_status look_up_hip(job *j)
{
    return sares_hip_lookup_start(j->host->client, j->subject, 0, on_hip, j, &j->request,
                                  &j->error);
}

static sares_status look_up_tag(job *j)
{
    return sares_hip_lookup_start(j->host->client, j->subject, SARES_HIP_BY_TAG, on_hip, j,
                                  &j->request, &j->error);
}

static void on_host(void *arg, sares_status status, sares_host *host, const sares_error *error)
{
    sares_error partial = {.status = status == SARES_OK ? host->status : SARES_OK};
    partial.cause = partial.status;
    if (status == SARES_OK && partial.status == SARES_OK) {
        job_note(arg, "%s", host->verified ? "verified" : "unverified");
        note_host(arg, host);
    }
    sares_host_free(host);
    job_end(arg, error ? error : &partial);
}

static sares_status look_up_host(job *j)
{
    return sares_host_lookup_start(j->host->client, j->subject, 0, on_host, j, &j->request,
                                   &j->error);
}

static void on_update(void *arg, sares_status status, const sares_update_report *report,
                      const sares_error *error)
{
    ((job *)arg)->outcome = report->outcome;
    if (status == SARES_OK)
        job_note(arg, "%s %s", report->verified ? "verified" : "unverified", report->zone);
    job_end(arg, error);
}

static sares_status update(job *j)
{
    sares_update *change = sares_update_new(NULL);
    sares_update_require_no_name(change, j->subject);
    sares_update_add(change, j->subject, 60, SARES_TYPE_MX, "10 ns.dyn.test.");
    sares_update_add_txt(change, j->subject, 60, "text");
    sares_status status = sares_update_send_start(
        j->host->client, change, &(sares_update_options){.flags = SARES_UPDATE_FIND_PRIMARY},
        on_update, j, &j->request, &j->error);
    sares_update_free(change);
    return status;
}

static void on_located(void *arg, sares_status status, sares_location *location,
                       const sares_error *error)
{
    if (status == SARES_OK)
        job_note(arg, "%s %s %s %s", location->verified ? "verified" : "unverified", location->name,
                 location->zone, location->name_servers[0]);
    sares_location_free(location);
    job_end(arg, error);
}

static sares_status locate(job *j)
{
    return sares_locate_start(j->host->client, j->subject, NULL, on_located, j, &j->request,
                              &j->error);
}

static void on_waited(void *arg, sares_status status, sares_wait_report *report,
                      const sares_error *error)
{
    if (status == SARES_OK)
        job_note(arg, "%s %s", report->verified ? "verified" : "unverified",
                 report->servers[0]->name);
    sares_wait_report_free(report);
    job_end(arg, error);
}

static sares_status wait_for_change(job *j)
{
    sares_update *change = sares_update_new(NULL);
    sares_update_add(change, j->subject, 60, SARES_TYPE_A, "192.0.2.80");
    sares_update_delete_rrset(change, j->subject, SARES_TYPE_MX);
    sares_wait_options options = {.timeout_ms = 4 * j->host->options.timeout_ms};
    sares_status status = sares_wait_update_start(j->host->client, change, &options, on_waited, j,
                                                  &j->request, &j->error);
    sares_update_free(change);
    return status;
}

static bool on_record(void *arg, sares_role role, const sares_record *record)
{
    job *j = arg;
    job_note(j, "%c%u ", "Z-+F"[role], record -> type);
    if (j->inside)
        j->inside(j);
    return true;
}

static void on_transfer(void *arg, sares_status status, const sares_transfer_report *report,
                        const sares_error *error)
{
    if (status == SARES_OK)
        job_note(arg, report->verified ? "verified" : "unverified");
    job_end(arg, error);
}

static sares_status transfer(job *j)
{
    return sares_transfer_start(j->host->client, j->subject,
                                &(sares_transfer_options){.incremental = true, .serial = 1},
                                on_record, on_transfer, j, &j->request, &j->error);
}

static sares_tkey_options tkey_options(const job *j)
{
    sares_tkey_mode mode = j->kind->mode;
    return (sares_tkey_options){mode, .resolver_key = j->rsa, .gss_service = "ns.dyn.test",
                                .server_key = mode == SARES_TKEY_RESOLVER_ASSIGNED ? j->rsa : NULL};
}

static void on_deleted(void *arg, sares_status status, const sares_error *error)
{
    if (status == SARES_OK)
        job_note(arg, "deleted");
    job_end(arg, error);
}

/* The key signs its own deletion, which shows that the server has the same one. */
static void on_key(void *arg, sares_status status, sares_key *key, const sares_error *error)
{
    job *j = arg;
    sares_error refusal;
    if (status != SARES_OK)
        job_end(j, error);
    else if (sares_tkey_delete_start(j->host->client, key, on_deleted, j, &j->request, &refusal))
        job_end(j, &refusal);
    sares_key_free(key);
}

static sares_status negotiate(job *j)
{
    sares_tkey_options options = tkey_options(j);
    return sares_tkey_negotiate_start(j->host->client, &options, on_key, j, &j->request, &j->error);
}

static sares_status manage(job *j)
{
    sares_tkey_options options = tkey_options(j);
    return sares_tkey_manage(j->host->client, &options, &j->error);
}

static sares_status validate(job *j)
{
    return sares_validate_enable(
        j->host->client, &(sares_validate_options){.anchor_file = j->anchor_file}, &j->error);
}

static void on_addresses(void *arg, int status, int timeouts, struct ares_addrinfo *info)
{
    (void)timeouts;
    job *j = arg;
    char text[INET_ADDRSTRLEN];
    for (struct ares_addrinfo_node *node = info ? info->nodes : NULL; node; node = node->ai_next)
        job_note(j, "%s",
                 inet_ntop(AF_INET, &((struct sockaddr_in *)node->ai_addr)->sin_addr, text,
                           sizeof text));
    if (info)
        ares_freeaddrinfo(info);
    sares_error error = {0};
    if (status == ARES_ECANCELLED || status == ARES_EDESTRUCTION)
        error.status = SARES_ECANCELLED;
    else if (status != ARES_SUCCESS && !sares_attachment_take_error(j->host->attachment, &error))
        error.status = status == ARES_ENOMEM ? SARES_ENOMEM : SARES_ENETWORK;
    error.cause = error.status;
    job_end(j, &error);
}

static sares_status get_addresses(job *j)
{
    struct ares_addrinfo_hints hints = {.ai_family = AF_INET, .ai_flags = ARES_AI_NOSORT};
    ares_getaddrinfo(j->host->channel, j->subject, NULL, &hints, on_addresses, j);
    return SARES_OK;
}

static sares_status look_up_hip_on_channel(job *j)
{
    return sares_attachment_hip_lookup(j->host->attachment, j->host->channel, j->subject, 0, on_hip,
                                       j, &j->error);
}

#define MOBILE                                                                                     \
    "verified mobile.example.test. 2001:22:7c2e:cbb1:5825:43ba:a9bc:3826 192.0.2.2 192.0.2.1 "     \
    "2001:db8::1"
#define WWW "www.example.test."
#define ADDRESS "verified unchecked 1/4"
#define UPDATED "verified dyn.test."
#define ZONE "Z6 Z1 Z1 Z1 F6 verified"

const job_kind job_kinds[] = {
    {"attached, UDP", "BIND", WWW, "192.0.2.80", get_addresses, .attached = true},
    {"attached, TCP", "BIND", WWW, "192.0.2.80", get_addresses, .attached = true,
     .flags = SARES_CLIENT_TCP},
    {"attached, HIP", "BIND", "mobile.example.test.", MOBILE, look_up_hip_on_channel,
     .attached = true},
    {"query, UDP", "BIND", WWW, ADDRESS, query},
    {"query, TCP", "BIND", WWW, ADDRESS, query, .flags = SARES_CLIENT_TCP},
    {"query, truncated", "BIND", "bigtxt.example.test", "verified unchecked 16/6000", query_text},
    {"query, server by name", "BIND", WWW, ADDRESS, query, .by_name = true},
    {"query, SIG(0)", "RESPONDER", "a.test", ADDRESS, query, .sig0 = true},
    {"HIP, rendezvous", "BIND", "mobile", MOBILE, look_up_hip},
    {"HIP, aliases", "SCRIPTED", "chain.2.test.",
     "verified chain.0.test. 2001:21:4f0b:7974:1912:7091:2305:483e 192.0.2.1", look_up_hip},
    {"HIP, by tag", "BIND", "2001:21:f962:52eb:7e09:40de:1556:b65c",
     "verified mismatch.example.test. 2001:21:f962:52eb:7e09:40de:1556:b65c 192.0.2.1 2001:db8::1",
     look_up_tag},
    {"addresses", "BIND", WWW, "verified 192.0.2.80 2001:db8::80", look_up_host},
    {"update, UDP", "BIND", NULL, UPDATED, update},
    {"update, TCP", "BIND", NULL, UPDATED, update, .flags = SARES_CLIENT_TCP},
    {"update, server by name", "BIND", NULL, UPDATED, update, .by_name = true},
    {"locate", "BIND", "alias2.example.test",
     "verified static.example.test. example.test. ns.example.test.", locate},
    {"wait", "BIND", WWW, "verified ns.example.test.", wait_for_change},
    {"transfer, unsigned run", "STREAMS", "sparse.test", ZONE, transfer},
    {"transfer, no IXFR", "STREAMS", "noixfr.test", ZONE, transfer},
    {"TKEY, Diffie-Hellman", "RESPONDER", "", "deleted", negotiate,
     .mode = SARES_TKEY_DIFFIE_HELLMAN},
    {"TKEY, server-assigned", "RESPONDER", "", "deleted", negotiate,
     .mode = SARES_TKEY_SERVER_ASSIGNED},
    {"managed key, resolver-assigned", "RESPONDER", "a.test", ADDRESS, query, manage,
     .mode = SARES_TKEY_RESOLVER_ASSIGNED},
    {"managed key, GSS", "KEYED", "ns.dyn.test", ADDRESS, query, manage, SARES_CLIENT_NEGOTIATE,
     SARES_TKEY_GSS},
    {"attached, TLS", "BIND", WWW, "192.0.2.80", get_addresses, .attached = true, .tls = true},
    {"query, TLS", "BIND", WWW, ADDRESS, query, .tls = true},
    {"update, TLS", "BIND", NULL, UPDATED, update, .tls = true},
    {"transfer, TLS", "STREAMS", "sparse.test", ZONE, transfer, .tls = true},
    {"validated answer", "SIGNED", "cname.alg15.test", "verified secure 5/16 1/4 1/4", query,
     validate},
    {"validated denial", "SIGNED", "missing.nsec3.test", "verified secure", query, validate},
};
const size_t job_kind_count = COUNT(job_kinds);

const job_kind *job_kind_named(const char *name)
{
    EACH_KIND (kind)
        if (strcmp(kind->name, name) == 0)
            return kind;
    abandon_test();
}
