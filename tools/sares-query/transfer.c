/* A zone transfer, printed as it arrives. */
#include "common/clock.h"
#include "common/json.h"
#include "common/progress.h"
#include "sares-query/ask.h"

#include <inttypes.h>
#include <unistd.h>

/* How often a slow transfer's records are written, and the progress is redrawn. */
#define TICK_MS 100

typedef struct {
    printer *printer;
    uint64_t records;
    bool done;
    sares_status status;
    sares_transfer_report report;
    sares_error *error;
} transfer;

static bool on_record(void *arg, sares_role role, const sares_record *record)
{
    transfer *t = arg;
    t->records++;
    return print_record(t->printer, role, record);
}

static void on_done(void *arg, sares_status status, const sares_transfer_report *report,
                    const sares_error *error)
{
    transfer *t = arg;
    t->done = true;
    t->status = status;
    t->report = *report;
    if (status != SARES_OK)
        *t->error = *error;
}

static void wait_for_end(transfer *t, sares_client *client, sares_request *request)
{
    printer *p = t->printer;
    /* Records or a trace on the terminal are progress enough, and would be garbled by more. */
    progress_enable(!isatty(fileno(p->stream)) &&
                    !(p->question->options.client.flags & SARES_CLIENT_TRACE));
    int64_t start_ms = monotonic_ms();
    for (int64_t tick_ms = 0; !t->done; sares_client_poll(client, TICK_MS)) {
        int64_t elapsed_ms = monotonic_ms() - start_ms;
        if (elapsed_ms < tick_ms)
            continue;
        tick_ms = elapsed_ms + TICK_MS;
        if (!print_flush(p))
            sares_request_cancel(request);
        progress_show("%" PRIu64 " records in %.1f s", t->records, (double)elapsed_ms / 1000);
    }
    progress_erase();
}

static void print_report(printer *p, const sares_transfer_report *report)
{
    static const struct {
        const char *json, *text;
    } kinds[] = {{"whole", "the whole zone at"},
                 {"differences", "the differences up to"},
                 {"current", "nothing newer; the server has"}};
    print_outcome(p, (assurance){.verified = report->verified, .tls = report->tls}, NULL);
    print_source(p, report->server, report->verified, report->tls);
    print_comment(p,
                  "transfer complete: %s serial %u (records %" PRIu64 ", messages %" PRIu64
                  ", octets %" PRIu64 ")",
                  kinds[report->kind].text, report->serial, report->records, report->messages,
                  report->octets);
    if (report->out_of_zone > 0)
        say("warning: records outside the zone were left out: %" PRIu64 " (-v names them)",
            report->out_of_zone);
    if (!p->question->options.json)
        return;
    json_text("server", report->server);
    json_text("kind", kinds[report->kind].json);
    json_number("serial", report->serial);
    json_number("messages", (int64_t)report->messages);
    json_number("octets", (int64_t)report->octets);
    json_number("out_of_zone", (int64_t)report->out_of_zone);
}

sares_status ask_transfer(sares_client *client, printer *p, sares_error *error)
{
    transfer t = {.printer = p, .error = error};
    sares_request *request;
    t.status = sares_transfer_start(client, p->question->name, &p->question->transfer, on_record,
                                    on_done, &t, &request, error);
    if (t.status == SARES_OK)
        wait_for_end(&t, client, request);
    if (t.status == SARES_OK) {
        print_report(p, &t.report);
    } else {
        print_outcome(p, (assurance){0}, error);
        print_comment(p, "TRANSFER FAILED%s: %s",
                      t.records > 0 ? ", so discard the records above" : "", error->message);
    }
    return t.status;
}
