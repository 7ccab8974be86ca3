#include "sares-update/send.h"

#include "sares-update/connection.h"
#include "sares-update/print.h"

/* A failure that later updates would meet too ends a script, as it does in nsupdate. */
static void stop(script *s)
{
    if (!s->interactive)
        say("the rest of the input is not read");
    s->finished = !s->interactive;
}

static void report_failed(script *s, const sares_error *error, int exit_code)
{
    print_failure(s, &s->last, error);
    print_json(s, &s->last, error);
    if (exit_code > s->exit_code)
        s->exit_code = exit_code;
}

static void rehearse(script *s, const sares_update *update)
{
    sares_error error;
    if (!s->json)
        print_draft(s, stdout);
    if (sares_update_check(update, s->settings.options.key, &error) == SARES_OK)
        print_json(s, NULL, NULL);
    else
        report_failed(s, &error, EXIT_FAILED);
}

static void transmit(script *s, const sares_update *update)
{
    sares_error error;
    if (need_client(s, &error) != SARES_OK) {
        bool usage = sares_status_kind(error.status) == SARES_KIND_INPUT;
        report_failed(s, &error, usage ? EXIT_SYNTAX : EXIT_FAILED);
        stop(s);
        return;
    }
    bool trace = s->settings.options.flags & SARES_CLIENT_TRACE;
    if (trace)
        print_draft(s, stderr);
    sares_status status = sares_update_send(s->client, update, &s->sending, &s->last, &error);
    if (trace)
        print_answer(s, stderr);
    if (status == SARES_OK) {
        print_json(s, &s->last, NULL);
        return;
    }
    report_failed(s, &error, EXIT_FAILED);
    sares_kind kind = sares_status_kind(status);
    if (s->last.zone[0] == '\0' && (kind == SARES_KIND_NO_ANSWER || kind == SARES_KIND_NOT_FOUND))
        stop(s);
}

void send_draft(script *s)
{
    s->last = (sares_update_report){.outcome = SARES_NOT_SENT};
    s->last_class = draft_class(&s->draft);
    if (s->spoiled || s->key_lost) {
        sares_error error;
        set_error(&error, SARES_ESYNTAX, "%s",
                  s->key_lost ? "the last 'key' command had an error: give it again"
                              : "one of its lines had an error");
        report_failed(s, &error, EXIT_SYNTAX);
    } else if (s->draft.count > 0 || s->zone[0] != '\0') {
        sares_update *update = draft_build(&s->draft, s->zone[0] != '\0' ? s->zone : NULL);
        (s->dry_run ? rehearse : transmit)(s, update);
        sares_update_free(update);
    }
    draft_clear(&s->draft);
    s->spoiled = false;
}
