/* The HIP lookup of RFC 8005 3 and 4: find the name, take its records, then get the addresses. */
#include "hip/identity.h"
#include "query/host.h"

#include <stdio.h>
#include <stdlib.h>

#define KNOWN_FLAGS                                                                                \
    ((unsigned)(SARES_HIP_FALLBACK | SARES_HIP_STRICT | SARES_HIP_NO_ADDRESSES |                   \
                SARES_HIP_VALIDATE))

/* Different rendezvous names looked up for one result, so one answer cannot cause a flood. */
#define RENDEZVOUS_MAX 64

typedef struct {
    sares_hip_result result;
    sr_arena arena;
    sares_reply *reply; /* the records point into it */
} result_block;

typedef struct host_job {
    sr_host_lookup lookup;
    struct hip_lookup *parent;
    struct host_job *next;
    const uint8_t *name;
} host_job;

typedef struct hip_lookup {
    sares_request request;
    sares_hip_fn *done;
    void *arg;
    unsigned flags, query_flags;
    sr_lookup records;
    uint8_t given[SARES_NAME_MAX];
    uint8_t asked[SARES_NAME_MAX]; /* with the search domain now being tried */
    sr_reader domains;             /* those still to try */
    bool tried_as_given;
    bool some_name_is_absent;
    bool skipped_unproven; /* the search passed over a name whose absence DNSSEC did not prove */
    result_block *block;
    host_job *jobs;
    size_t job_count, pending;
} hip_lookup;

void sares_hip_result_free(sares_hip_result *result)
{
    if (result == NULL)
        return;
    result_block *block = SR_CONTAINER(result, result_block, result);
    sr_arena_clear(&block->arena);
    sares_reply_free(block->reply);
    free(block);
}

/* `error` is NULL for success. */
static void finish(hip_lookup *hip, const sares_error *error)
{
    sares_hip_result *result = hip->block != NULL ? &hip->block->result : NULL;
    if (error != NULL) {
        sares_hip_result_free(result);
        result = NULL;
    }
    hip->done(hip->arg, error != NULL ? error->status : SARES_OK, result, error);
    for (host_job *job = hip->jobs, *next; job != NULL; job = next) {
        next = job->next;
        free(job);
    }
    sr_lookup_clear(&hip->records);
    free(hip);
}

static void fail(hip_lookup *hip, sares_status status)
{
    sares_error error;
    sr_fail_plain(&error, status);
    finish(hip, &error);
}

static void finish_if_complete(hip_lookup *hip)
{
    if (hip->pending > 0)
        return;
    if (hip->block->arena.failed)
        fail(hip, SARES_ENOMEM);
    else if (sr_request_is_cancelled(&hip->request))
        fail(hip, SARES_ECANCELLED);
    else
        finish(hip, NULL);
}

static void on_host(sr_host_lookup *lookup)
{
    hip_lookup *hip = SR_CONTAINER(lookup, host_job, lookup)->parent;
    hip->block->result.verified &= lookup->verified;
    hip->pending--;
    finish_if_complete(hip);
}

static void start_job(hip_lookup *hip, sares_host *host, const uint8_t *name)
{
    host_job *job = malloc(sizeof *job);
    if (job == NULL) {
        hip->block->arena.failed = true;
        return;
    }
    job->parent = hip;
    job->name = name;
    job->next = hip->jobs;
    hip->jobs = job;
    hip->job_count++;
    job->lookup.host = host;
    job->lookup.arena = &hip->block->arena;
    job->lookup.done = on_host;
    if (!(hip->flags & SARES_HIP_NO_ADDRESSES) &&
        sr_host_lookup_start(&job->lookup, &hip->request, name, hip->query_flags) == SARES_OK)
        hip->pending++;
}

static const char *name_text(sr_arena *arena, const uint8_t *name)
{
    char text[SARES_NAME_TEXT_MAX];
    return sr_arena_text(arena, sares_name_format(name, text));
}

/* Each name is looked up once, however many records list it. NULL if memory runs out. */
static const sares_host *host_named(hip_lookup *hip, const uint8_t *name)
{
    for (const host_job *job = hip->jobs; job != NULL; job = job->next)
        if (sares_name_equal(job->name, name))
            return job->lookup.host;
    sares_host *host = sr_arena_alloc(&hip->block->arena, sizeof *host);
    if (host == NULL)
        return NULL;
    host->name = name_text(&hip->block->arena, name);
    bool is_owner = sares_name_equal(name, hip->records.answer.owner);
    if (is_owner)
        hip->block->result.owner = host;
    if (is_owner || hip->job_count < RENDEZVOUS_MAX) {
        start_job(hip, host, name);
    } else {
        host->status = SARES_ELIMIT;
        host->error = "not looked up: the records list more than 64 rendezvous names";
    }
    return host;
}

static void add_rendezvous(hip_lookup *hip, sares_hip_record *record, sr_reader names)
{
    const sares_host **rvs =
        sr_arena_alloc(&hip->block->arena, record->rvs_count * sizeof(const sares_host *));
    for (size_t i = 0; rvs != NULL && i < record->rvs_count; i++)
        rvs[i] = host_named(hip, sr_read_plain_name(&names));
    record->rvs = rvs;
    if (record->rvs_count == 0)
        host_named(hip, hip->records.answer.owner);
}

/* Returns the record, or NULL after filling in `fault`. */
static sares_hip_record *take_record(hip_lookup *hip, const sares_record *source, size_t number,
                                     sares_hip_fault *fault)
{
    sares_hip_record record = {.source = *source};
    sr_reader names;
    const char *why = NULL;
    fault->status = sr_hip_parse(&hip->request.client->hasher, &record, &names, &why);
    if (fault->status == SARES_OK && !record.hit_matches && (hip->flags & SARES_HIP_STRICT)) {
        fault->status = SARES_EHIT;
        if (record.scheme == SARES_HIT_NONE)
            why = "no derivation is defined that could confirm its HIT";
    }
    if (fault->status != SARES_OK) {
        char text[128];
        snprintf(text, sizeof text, "HIP record %zu is %s: %s", number,
                 fault->status == SARES_EMALFORMED ? "malformed" : "refused",
                 why != NULL ? why : sares_status_text(fault->status));
        fault->error = sr_arena_text(&hip->block->arena, text);
        return NULL;
    }
    uint32_t alias_ttl = hip->records.answer.alias_ttl;
    record.ttl = source->ttl < alias_ttl ? source->ttl : alias_ttl;
    add_rendezvous(hip, &record, names);
    return sr_arena_copy(&hip->block->arena, &record, sizeof record);
}

static void take_records(hip_lookup *hip)
{
    sares_hip_result *result = &hip->block->result;
    sares_section answer = hip->block->reply->answer;
    const sares_hip_record **records =
        sr_arena_alloc(&hip->block->arena, answer.count * sizeof(const sares_hip_record *));
    sares_hip_fault *faults = sr_arena_alloc(&hip->block->arena, answer.count * sizeof *faults);
    result->records = records;
    result->faults = faults;
    for (size_t i = 0; i < answer.count && !hip->block->arena.failed; i++) {
        if (!sr_record_matches(&answer.records[i], hip->records.answer.owner, SARES_TYPE_HIP))
            continue;
        size_t number = result->record_count + result->fault_count + 1;
        const sares_hip_record *record =
            take_record(hip, &answer.records[i], number, &faults[result->fault_count]);
        if (record != NULL)
            records[result->record_count++] = record;
        else
            result->fault_count++;
    }
}

static void build_result(hip_lookup *hip)
{
    result_block *block = hip->block = calloc(1, sizeof *block);
    if (block == NULL) {
        fail(hip, SARES_ENOMEM);
        return;
    }
    sares_hip_result *result = &block->result;
    block->reply = hip->records.reply;
    hip->records.reply = NULL;
    result->name = name_text(&block->arena, hip->asked);
    const uint8_t *owner = hip->records.answer.owner;
    result->canonical_name = name_text(&block->arena, owner);
    result->verified = block->reply->verified;
    result->authentic_data = block->reply->authentic_data;
    result->dnssec = block->reply->dnssec;
    result->dnssec_reason = block->reply->dnssec_reason;
    if (result->dnssec == SARES_DNSSEC_SECURE && hip->skipped_unproven) {
        result->dnssec = SARES_DNSSEC_INSECURE;
        result->dnssec_reason = "the name's absence from an earlier search domain is not proven";
    }
    if (hip->records.answer.status == SARES_OK)
        take_records(hip);
    else
        host_named(hip, owner);

    if (result->record_count > 0 || result->fault_count == 0 || block->arena.failed) {
        finish_if_complete(hip);
        return;
    }
    sares_error error;
    sr_error_set(&error, result->faults[0].status, "%s", result->faults[0].error);
    error.authenticated = result->verified;
    error.dnssec = result->dnssec;
    memcpy(error.server, block->reply->server, sizeof error.server);
    finish(hip, &error);
}

static void on_records(sr_lookup *lookup, const sares_error *error);

/* Tries each search domain that the name fits under, then the name as given. */
static sares_status ask_next_name(hip_lookup *hip)
{
    sr_writer w;
    do {
        hip->tried_as_given = sr_reader_left(&hip->domains) == 0;
        w = sr_writer_over(hip->asked, sizeof hip->asked);
        sr_write(&w, hip->given, sares_name_len(hip->given) - 1);
        sr_write_name(&w, sr_read_plain_name(&hip->domains));
    } while (w.failed);
    return sr_lookup_start(&hip->records, &hip->request, hip->asked, SARES_TYPE_HIP,
                           hip->query_flags | SR_LOOKUP_FOLLOW, on_records);
}

/* The search moves on only when a server has said that there is no such name, or all that they have
 * no such domain, verifiably if there is a key. Otherwise dropping a packet would yield another
 * host's identity. */
static void on_records(sr_lookup *lookup, const sares_error *error)
{
    hip_lookup *hip = SR_CONTAINER(lookup, hip_lookup, records);
    sares_status status = lookup->answer.status;
    bool absent = status == SARES_ENXDOMAIN && lookup->answer.aliases == 0;
    bool foreign = status == SARES_EREFUSED && lookup->refused_by_all &&
                   lookup->answer.aliases == 0 &&
                   (error->authenticated || !(hip->query_flags & SARES_QUERY_VALIDATE));
    hip->some_name_is_absent |= absent;
    if (status == SARES_OK || (status == SARES_ENODATA && (hip->flags & SARES_HIP_FALLBACK))) {
        build_result(hip);
    } else if ((absent || foreign) && !hip->tried_as_given) {
        hip->skipped_unproven |= error->dnssec != SARES_DNSSEC_SECURE;
        sr_lookup_clear(lookup);
        status = ask_next_name(hip);
        if (status != SARES_OK)
            fail(hip, status);
    } else if (foreign && hip->some_name_is_absent) {
        sares_error absence = *error;
        absence.status = absence.cause = SARES_ENXDOMAIN;
        absence.rcode = SARES_RCODE_NXDOMAIN;
        sr_error_reword(&absence, "NXDOMAIN: no search domain has %s", SR_NAME_TEXT(hip->given));
        finish(hip, &absence);
    } else {
        sares_error last = *error;
        if (last.dnssec == SARES_DNSSEC_SECURE && hip->skipped_unproven)
            last.dnssec = SARES_DNSSEC_INSECURE;
        finish(hip, &last);
    }
}

sares_status sares_hip_lookup_start(sares_client *client, const char *name, unsigned flags,
                                    sares_hip_fn *done, void *arg, sares_request **request,
                                    sares_error *error)
{
    if (client == NULL || done == NULL || (flags & ~KNOWN_FLAGS))
        return SR_FAIL(error, SARES_EINVAL, "a client, a callback and known flags are required");
    uint8_t given[SARES_NAME_MAX];
    bool absolute;
    sares_status status = sr_name_parse(name, NULL, given, &absolute, error);
    unsigned query_flags = flags & SARES_HIP_VALIDATE ? SARES_QUERY_VALIDATE : 0;
    if (status == SARES_OK)
        status = sr_lookup_prepare(client, &query_flags, error);
    if (status != SARES_OK)
        return status;
    hip_lookup *hip = calloc(1, sizeof *hip);
    if (hip == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    sr_request_init(&hip->request, client);
    hip->done = done;
    hip->arg = arg;
    hip->flags = flags;
    hip->query_flags = query_flags;
    sr_name_copy(hip->given, given);
    if (!absolute && sr_name_labels(given) <= client->search.ndots)
        hip->domains = sr_reader_over(client->search.domains.data, client->search.domains.len);
    status = ask_next_name(hip);
    if (status != SARES_OK)
        free(hip);
    else if (request != NULL)
        *request = &hip->request;
    return sr_fail_if(status, error);
}

static void settle(void *waiter, sares_status status, sares_hip_result *result,
                   const sares_error *error)
{
    sr_waiter_settle(waiter, status, result, error);
}

sares_status sares_hip_lookup(sares_client *client, const char *name, unsigned flags,
                              sares_hip_result **result, sares_error *error)
{
    sr_waiter waiter;
    sares_status status = sr_waiter_init(&waiter, client, error);
    if (status == SARES_OK)
        status = sares_hip_lookup_start(client, name, flags, settle, &waiter, NULL, error);
    if (status == SARES_OK)
        status = sr_waiter_wait(&waiter, client);
    *result = waiter.result;
    return status;
}
