#include "sares-update/print.h"

#include "common/json.h"

FILE *text_output(const script *s)
{
    return s->json ? stderr : stdout;
}

static void print_zone(const char *zone, uint16_t rclass, FILE *out)
{
    char text[SARES_MNEMONIC_MAX];
    if (zone[0] != '\0')
        fprintf(out, ";; ZONE SECTION:\n;%s\t%s\tSOA\n\n", zone, sares_class_format(rclass, text));
}

static void print_entry(const draft_entry *entry, uint16_t zone_class, FILE *out)
{
    static char data[SARES_RECORD_TEXT_MAX];
    char owner[SARES_NAME_TEXT_MAX];
    char rclass[SARES_MNEMONIC_MAX];
    char type[SARES_MNEMONIC_MAX];
    sares_record record = *entry->record;
    fprintf(out, "%s\t%u\t%s\t%s", sares_name_format(record.owner, owner), record.ttl,
            sares_class_format(record.rclass, rclass), sares_type_format(record.type, type));
    if (record.rclass == zone_class || entry->step == SARES_DELETE_RECORD) {
        record.rclass = zone_class;
        sares_record_format(&record, SARES_FORMAT_DATA_ONLY, data, sizeof data, NULL);
        fprintf(out, "\t%s", data);
    }
    fputc('\n', out);
}

static void print_section(const draft *d, bool changes, FILE *out)
{
    bool begun = false;
    for (size_t i = 0; i < d->count; i++) {
        if ((d->entries[i].step >= SARES_ADD_RECORD) != changes)
            continue;
        if (!begun)
            fprintf(out, ";; %s SECTION:\n", changes ? "UPDATE" : "PREREQUISITE");
        begun = true;
        print_entry(&d->entries[i], draft_class(d), out);
    }
    if (begun)
        fputc('\n', out);
}

void print_draft(const script *s, FILE *out)
{
    fputs("Outgoing update query:\n", out);
    print_zone(s->zone, draft_class(&s->draft), out);
    print_section(&s->draft, false, out);
    print_section(&s->draft, true, out);
}

static bool has_verdict(const sares_update_report *report)
{
    return report->outcome == SARES_APPLIED || report->outcome == SARES_REJECTED;
}

void print_answer(const script *s, FILE *out)
{
    char rcode[SARES_MNEMONIC_MAX];
    if (!has_verdict(&s->last))
        return;
    fprintf(out, "Answer:\n;; ->>HEADER<<- opcode: UPDATE, status: %s, server: %s, TSIG: %s\n",
            sares_rcode_format(s->last.rcode, rcode), s->last.server,
            s->last.verified ? "verified" : "none");
    print_zone(s->last.zone, s->last_class, out);
}

static const char *tsig_suffix(sares_status cause)
{
    switch (cause) {
    case SARES_EBADKEY:
        return "(BADKEY)";
    case SARES_EBADSIG:
        return "(BADSIG)";
    case SARES_EBADTIME:
        return "(BADTIME)";
    case SARES_EBADTRUNC:
        return "(BADTRUNC)";
    default:
        return "";
    }
}

/* An unknown outcome is never called a failure: the reader might take the zone to be unchanged. */
void print_failure(const script *s, const sares_update_report *report, const sares_error *error)
{
    char text[SARES_MNEMONIC_MAX];
    uint16_t rcode = error->status == SARES_ENOTZONE ? SARES_RCODE_NOTZONE : error->rcode;
    const char *name = rcode != 0 ? sares_rcode_format(rcode, text) : NULL;
    fflush(stdout);
    if (report->outcome != SARES_UNKNOWN)
        fprintf(stderr, "update failed: %s%s\n", name ? name : "not sent",
                tsig_suffix(error->cause));
    else if (name != NULL)
        fprintf(stderr, "update outcome UNKNOWN: a reply claims %s%s\n", name,
                tsig_suffix(error->cause));
    else
        fputs("update outcome UNKNOWN: no usable reply\n", stderr);
    say("%s:%u: %s%s", s->input.label, sares_lines_number(s->input.lines),
        report->outcome == SARES_NOT_SENT ? "the update was not sent: " : "", error->message);
}

static const char *tsig_state(const sares_update_report *report, const sares_error *error)
{
    if (error != NULL && exit_code_for(error->cause) == EXIT_AUTHENTICATION)
        return "failed";
    return report->verified ? "verified" : "none";
}

static const char *or_null(const char *text)
{
    return text[0] != '\0' ? text : NULL;
}

void print_json(const script *s, const sares_update_report *report, const sares_error *error)
{
    static const char *const outcomes[] = {[SARES_NOT_SENT] = "not sent",
                                           [SARES_APPLIED] = "applied",
                                           [SARES_REJECTED] = "rejected",
                                           [SARES_UNKNOWN] = "unknown"};
    static const sares_update_report unsent = {.outcome = SARES_NOT_SENT};
    char rcode[SARES_MNEMONIC_MAX];
    if (!s->json)
        return;
    report = report != NULL ? report : &unsent;
    json_open(NULL, '{');
    json_text("outcome", outcomes[report->outcome]);
    json_text("rcode", has_verdict(report) ? sares_rcode_format(report->rcode, rcode) : NULL);
    json_text("zone", or_null(report->zone[0] != '\0' ? report->zone : s->zone));
    json_text("tsig", tsig_state(report, error));
    json_number("line", s->input.lines != NULL ? sares_lines_number(s->input.lines) : 0);
    if (error == NULL || error->server[0] == '\0')
        json_text("server", or_null(report->server));
    if (error != NULL) {
        json_error_members(error);
        json_text("cause", sares_status_name(error->cause));
    } else {
        json_text("error", NULL);
    }
    json_close('}');
    /* What was applied must be on record even if we are killed during the next update. */
    fflush(stdout);
}
