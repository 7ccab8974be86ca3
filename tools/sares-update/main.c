/* sares-update: runs nsupdate's commands, each as soon as its line has arrived. */
#include "sares-update/commands.h"
#include "sares-update/connection.h"
#include "sares-update/flags.h"
#include "sares-update/print.h"

#include <string.h>
#include <unistd.h>

const char tool_name[] = "sares-update";

static void locate_syntax_error(const script *s, sares_error *error)
{
    /* Errors in record text count lines within that text. */
    const char *cause = error->message;
    if (strncmp(cause, "line 1: ", strlen("line 1: ")) == 0)
        cause += strlen("line 1: ");
    if (sares_status_kind(error->status) == SARES_KIND_INPUT)
        set_error(error, SARES_ESYNTAX, "syntax error: %s", cause);
    input_locate(&s->input, error);
}

static void spoil_update(script *s, const sares_error *error)
{
    say("%s", error->message);
    if (!s->spoiled)
        say("this update will not be sent: 'send' or a blank line discards it");
    s->spoiled = true;
    if (s->exit_code == 0)
        s->exit_code = EXIT_SYNTAX;
}

static sares_status run_lines(script *s, sares_error *error)
{
    bool terminal = isatty(s->input.fd);
    s->interactive |= terminal;
    while (!s->finished) {
        if (terminal) {
            fflush(stdout);
            fputs("> ", stderr);
        }
        char *line = NULL;
        sares_status status = input_next(&s->input, true, &line, error);
        if (line == NULL && terminal)
            fputc('\n', stderr);
        if (status != SARES_OK || line == NULL)
            return status;
        if (run_command(s, line, error) == SARES_OK)
            continue;
        locate_syntax_error(s, error);
        if (!s->interactive)
            return error->status;
        spoil_update(s, error);
    }
    return SARES_OK;
}

static void warn_if_unsent(const script *s)
{
    if (s->draft.count == 0 && !s->spoiled)
        return;
    sares_error error;
    set_error(&error, SARES_ECANCELLED, "the last update was not sent: no 'send' follows it");
    say("warning: %s", error.message);
    print_json(s, NULL, &error);
}

int main(int argc, char **argv)
{
    static script s;
    sares_error error;
    sares_lean_start();
    if (read_flags(&s, argc, argv, &error) == SARES_OK &&
        input_open(&s.input, s.path, &error) == SARES_OK && run_lines(&s, &error) == SARES_OK) {
        warn_if_unsent(&s);
    } else {
        say("%s", error.message);
        print_json(&s, NULL, &error);
        s.exit_code = EXIT_SYNTAX;
    }
    drop_client(&s);
    draft_clear(&s.draft);
    input_close(&s.input);
    sares_key_free(s.settings.options.key);
    return finish_output(s.exit_code, EXIT_FAILED);
}
