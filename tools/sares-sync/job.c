#include "sares-sync/job.h"

#include "common/progress.h"
#include "sares-sync/primary.h"

#include <poll.h>
#include <string.h>

#define GUARDED_RECORDS_MIN 10
#define DELETED_PERCENT_MAX 30
#define CAUSE_MAX 560 /* leaves room in a message for the advice */
#define FIRST_PAUSE_MS 50
#define UNSIGNED_PAUSE_MAX_MS 200
#define SIGNED_PAUSE_MAX_MS 3200

static sares_status compare_with_live(job *j, difference *d, sares_error *error)
{
    zone live = {0};
    sares_transfer_report transfer;
    sares_status status = load_live(&live, &j->command.scope, j->client, &transfer, error);
    if (status == SARES_OK) {
        j->transfer = transfer;
        difference_clear(d);
        status = difference_find(d, &live, &j->wanted, &j->command.scope, error);
    }
    zone_clear(&live);
    return status;
}

static sares_status refuse_mass_deletion(const difference *d, sares_error *error)
{
    uint64_t deleted = d->changes[CHANGE_DELETE];
    if (d->managed < GUARDED_RECORDS_MIN ||
        deleted * 100 <= (uint64_t)d->managed * DELETED_PERCENT_MAX)
        return SARES_OK;
    return set_error(error, SARES_EINVAL,
                     "the file would delete %zu of the zone's %zu records, which is over %d%%: "
                     "nothing was changed; --force allows it",
                     d->changes[CHANGE_DELETE], d->managed, DELETED_PERCENT_MAX);
}

static const char *advice_for(const sares_error *error)
{
    if (error->status != SARES_EREJECTED)
        return "Run again to finish.";
    if (is_failed_prerequisite(error->rcode))
        return "Someone else has changed the zone meanwhile. Running again makes it match the "
               "file.";
    if (error->rcode == SARES_RCODE_REFUSED)
        return "The server's log says why: BIND also refuses an MX whose host has no address, and "
               "names that fail its check-names.";
    return "The server's log says why.";
}

static sares_status explain_failed_update(const job *j, sares_error *error)
{
    size_t len = strnlen(error->message, CAUSE_MAX);
    len -= len > 0 && error->message[len - 1] == '.';
    return explain_error(error, "update %zu of %zu: %.*s. %s", j->applied + 1, j->plan.update_count,
                         (int)len, error->message, advice_for(error));
}

static sares_status send_next(job *j, plan_cursor *cursor, sares_error *error)
{
    /* Only TCP gives a sure answer (RFC 2136 7.8). */
    static const sares_update_options sending = {.flags = SARES_UPDATE_TCP};
    sares_update *update = sares_update_new(j->command.scope.name);
    plan_next_update(&j->plan, cursor, put_step, update);
    sares_status status = sares_update_send(j->client, update, &sending, NULL, error);
    sares_update_free(update);
    return status;
}

/* PowerDNS compares an SOA as text, and fails to match one that an update has written. If the
 * serial stands, nothing was changed meanwhile, and the other prerequisites will do. */
static sares_status send_first(job *j, plan_cursor *cursor, sares_error *error)
{
    sares_status status = send_next(j, cursor, error);
    uint32_t serial;
    if (status != SARES_EREJECTED || error->rcode != SARES_RCODE_NXRRSET ||
        !j->plan.guards_serial || !ask_serial(j->client, &j->command.scope, &serial) ||
        serial != j->transfer.serial)
        return status;
    j->plan.guards_serial = false;
    *cursor = (plan_cursor){0};
    return send_next(j, cursor, error);
}

/* If BIND signs inline and gets an update while it signs the one before, it may hold that back
 * until yet another comes. So each is given time to show. `serial` is the last that was seen. */
static void let_signing_finish(job *j, uint32_t *serial)
{
    uint32_t before = *serial;
    for (int pause_ms = FIRST_PAUSE_MS; pause_ms <= SIGNED_PAUSE_MAX_MS; pause_ms *= 2) {
        if (!ask_serial(j->client, &j->command.scope, serial) || *serial != before)
            return;
        poll(NULL, 0, pause_ms);
    }
}

static sares_status apply(job *j, sares_error *error)
{
    size_t count = j->plan.update_count;
    uint32_t serial = j->transfer.serial;
    for (plan_cursor cursor = {0}; j->applied < count; j->applied++) {
        progress_show("sending update %zu of %zu", j->applied + 1, count);
        if (j->applied > 0 && j->found.before.is_signed)
            let_signing_finish(j, &serial);
        if ((j->applied == 0 ? send_first : send_next)(j, &cursor, error) != SARES_OK)
            return explain_failed_update(j, error);
    }
    return SARES_OK;
}

typedef struct {
    const difference *sent;
    size_t count;
} tally;

static void count_if_sent(void *arg, change_kind kind, const sares_record *record)
{
    tally *t = arg;
    t->count += difference_includes(t->sent, kind, record);
}

/* A server that signs inline, or forwards updates, shows them a little later. So while changes that
 * were sent are missing, it is asked again, at growing intervals for as long as none arrives. */
static sares_status check_end_state(job *j, sares_error *error)
{
    int pause_max_ms = j->found.before.is_signed ? SIGNED_PAUSE_MAX_MS : UNSIGNED_PAUSE_MAX_MS;
    size_t fewest_missing = SIZE_MAX;
    for (int pause_ms = FIRST_PAUSE_MS;; pause_ms *= 2) {
        if (compare_with_live(j, &j->remaining, error) != SARES_OK)
            return explain_error(error, "the updates were applied, but could not be checked: %s",
                                 error->message);
        tally missing = {.sent = &j->found};
        each_change(&j->remaining, count_if_sent, &missing);
        if (missing.count < fewest_missing) {
            fewest_missing = missing.count;
            pause_ms = FIRST_PAUSE_MS;
        }
        size_t left = difference_size(&j->remaining);
        j->checked = missing.count == 0 || pause_ms > pause_max_ms;
        if (j->checked && left == 0)
            return SARES_OK;
        if (j->checked)
            return set_error(error, SARES_EREJECTED,
                             "the updates were accepted, but the zone still differs (ignored by "
                             "the server: %zu, changed meanwhile: %zu)",
                             missing.count, left - missing.count);
        poll(NULL, 0, pause_ms);
    }
}

/* Also if nothing differed, since an earlier run may have ended before the servers had its changes.
 */
static void wait_for_servers(job *j)
{
    progress_show("waiting for the name servers");
    j->waited = true;
    j->wait_status =
        sares_wait_serial(j->client, j->command.scope.name, j->transfer.serial,
                          wait_options(&j->command.wait), &j->wait_report, &j->wait_error);
}

sares_status job_run(job *j, sares_error *error)
{
    command *c = &j->command;
    sares_status status = load_file(&j->wanted, &c->scope, c->path, error);
    if (status == SARES_OK)
        status = connect_to_primary(c, &j->client, error);
    if (status == SARES_OK)
        status = compare_with_live(j, &j->found, error);
    j->compared = status == SARES_OK;
    if (status != SARES_OK || c->check)
        return status;
    if (!c->force)
        status = refuse_mass_deletion(&j->found, error);
    if (status == SARES_OK)
        status = plan_make(&j->plan, &j->found, &c->scope, error);
    if (status != SARES_OK || c->dry_run)
        return status;
    status = apply(j, error);
    if (status == SARES_OK && j->applied > 0)
        status = check_end_state(j, error);
    if (status == SARES_OK && c->wait.on)
        wait_for_servers(j);
    return status;
}

void job_clear(job *j)
{
    sares_client_free(j->client);
    sares_wait_report_free(j->wait_report);
    plan_clear(&j->plan);
    difference_clear(&j->remaining);
    difference_clear(&j->found);
    zone_clear(&j->wanted);
    command_clear(&j->command);
}
