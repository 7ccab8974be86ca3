/* sares-query: asks questions and transfers zones, one after another. */
#include "common/input.h"
#include "common/whole_file.h"
#include "sares-query/ask.h"
#include "sares-query/command.h"
#include "sares-query/list.h"

const char tool_name[] = "sares-query";

typedef struct {
    command command;
    sares_client *client;
    FILE *stream;
    int exit_code;
    bool stopped; /* the output has failed, or will not be kept */
    bool stdout_failed;
    printer printer;
} session;

static int explain(const question *q, const sares_error *error)
{
    int code = exit_code_for(error->status);
    if (code == EXIT_USAGE || q->name[0] == '\0')
        say("%s", error->message);
    else if (is_transfer(q))
        say("the transfer of %s failed: %s", q->name, error->message);
    else
        return say_failure(q->options.json, q->name, error);
    say_key_hint(error);
    return code;
}

static void note_failure(session *s, const question *q, const sares_error *error)
{
    int code = explain(q, error);
    if (code > s->exit_code)
        s->exit_code = code;
    s->stopped |= q->output_path != NULL;
}

/* For a failure that standard output does not show yet. */
static void report(session *s, const question *q, const sares_error *error)
{
    print_begin(&s->printer, q, stdout);
    print_outcome(&s->printer, (assurance){0}, error);
    print_end(&s->printer);
    note_failure(s, q, error);
}

/* Prints the answer, or the lack of one. That is never a reason to end the walk. */
static sares_status answer(void *arg, const question *q, sares_error *unused)
{
    (void)unused;
    session *s = arg;
    printer *p = &s->printer;
    sares_error error;
    if (s->stopped)
        return SARES_OK;
    print_begin(p, q, s->stream);
    sares_status status = (is_transfer(q) ? ask_transfer : ask_query)(s->client, p, &error);
    print_end(p);
    if (p->failure.status != SARES_OK) {
        error = p->failure;
        status = error.status;
        s->stopped = true;
        s->stdout_failed = s->stream == stdout;
    }
    if (status != SARES_OK)
        (s->stream == stdout ? note_failure : report)(s, q, &error);
    return SARES_OK;
}

/* A bad line fails only itself. */
static sares_status answer_list(session *s, line_input *list, sares_error *error)
{
    const question *defaults = &s->command.defaults;
    while (!s->stopped) {
        char *line;
        sares_status status = input_next(list, true, &line, error);
        if (status != SARES_OK || line == NULL)
            return status;
        if (each_question_on(line, defaults, answer, s, error) != SARES_OK) {
            input_locate(list, error);
            report(s, defaults, error);
        }
    }
    return SARES_OK;
}

static sares_status run(session *s, line_input *list, sares_error *error)
{
    command *c = &s->command;
    const char *output_path = c->defaults.output_path;
    sares_status status = c->list_path != NULL ? input_open(list, c->list_path, error) : SARES_OK;
    if (status == SARES_OK)
        status = options_connect(&c->defaults.options, &s->client, error);
    if (status == SARES_OK && output_path != NULL)
        status = whole_file_open(output_path, FILE_PLAIN, &s->stream, error);
    if (status == SARES_OK)
        status = each_question(&c->defaults, c->words, answer, s, error);
    if (status == SARES_OK && c->list_path != NULL)
        status = answer_list(s, list, error);
    if (output_path != NULL && status == SARES_OK && s->exit_code == 0)
        return whole_file_commit(error);
    if (output_path != NULL)
        whole_file_discard();
    return status;
}

int main(int argc, char **argv)
{
    static session s;
    line_input list = {0};
    sares_error error;
    tool_start();
    sares_lean_start();
    s.stream = stdout;
    if (command_parse(&s.command, argc, argv, &error) != SARES_OK ||
        run(&s, &list, &error) != SARES_OK)
        report(&s, &s.command.subject, &error);
    input_close(&list);
    sares_client_free(s.client);
    command_clear(&s.command);
    return s.stdout_failed ? s.exit_code : finish_output(s.exit_code, EXIT_NO_ANSWER);
}
