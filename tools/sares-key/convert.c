#include "common/report.h"
#include "sares-key/command.h"
#include "sares-key/key_output.h"

#include <string.h>

#define OPTION_KEY_NAME OPTION_AFTER_OUTPUT

typedef struct {
    key_output output;
    const char *key_name;
} settings;

static sares_status handle_option(void *arg, int option, const char *value, sares_error *error)
{
    settings *s = arg;
    if (option != OPTION_KEY_NAME)
        return key_output_option(&s->output, option, value, error);
    s->key_name = value;
    return SARES_OK;
}

static sares_status convert(common_options *options, settings *s, sares_error *error)
{
    if (!s->output.form_given)
        return set_error(error, SARES_EINVAL, "convert needs --format bind, knot or nsd");
    options->key_file =
        strcmp(options->operands[0], "-") != 0 ? options->operands[0] : "/dev/stdin";
    options->key_name = s->key_name;
    sares_status status = options_load_key(options, error);
    if (status == SARES_OK)
        status = key_output_open(&s->output, error);
    if (status == SARES_OK)
        status = key_output_write(&s->output, options->client.key, options->json, error);
    return status;
}

int command_convert(common_options *options, int argc, char **argv)
{
    settings s = {0};
    const tool_syntax syntax = {
        .usage = "Usage: sares-key convert FILE --format bind|knot|nsd [-o FILE]\n"
                 "Writes the key in FILE, which may be -, in another server's form.\n"
                 "\n"
                 "  --key-name NAME       pick one of several keys in FILE\n" KEY_OUTPUT_HELP,
        .examples = "  sares-key convert tsig.key --format knot\n"
                    "  sares-key convert nsd.conf --key-name transfer --format bind -o tsig.key\n",
        .short_options = "o:",
        .long_options =
            (const struct option[]){
                KEY_OUTPUT_OPTIONS, {"key-name", required_argument, NULL, OPTION_KEY_NAME}, {0}},
        .handle = handle_option,
        .arg = &s,
        .offline = true};
    sares_error error;
    if (command_parse(options, &syntax, 1, 1, argc, argv, &error) != SARES_OK ||
        convert(options, &s, &error) != SARES_OK)
        return command_fail(options, NULL, &error);
    return 0;
}
