#include "sares-key/command.h"
#include "sares-key/key_output.h"

typedef struct {
    key_output output;
    const char *algorithm;
} settings;

static sares_status handle_option(void *arg, int option, const char *value, sares_error *error)
{
    settings *s = arg;
    if (option != 'a')
        return key_output_option(&s->output, option, value, error);
    s->algorithm = value;
    return SARES_OK;
}

int command_generate(common_options *options, int argc, char **argv)
{
    settings s = {0};
    const tool_syntax syntax = {
        .usage = "Usage: sares-key generate NAME [-a ALG] [--format bind|knot|nsd] [-o FILE]\n"
                 "Makes a TSIG key with a random secret, by default in BIND's form.\n"
                 "\n"
                 "  -a ALG                hmac-sha256 (the default), hmac-sha384, hmac-sha512,\n"
                 "                        hmac-sha224, hmac-sha1 or hmac-md5\n" KEY_OUTPUT_HELP,
        .examples = "  sares-key generate update.example.com -o tsig.key\n"
                    "  sares-key generate transfer.example.com -a hmac-sha512 --format knot\n",
        .short_options = "a:o:",
        .long_options = (const struct option[]){KEY_OUTPUT_OPTIONS, {0}},
        .handle = handle_option,
        .arg = &s,
        .offline = true};
    sares_key **key = &options->client.key;
    sares_error error;
    if (command_parse(options, &syntax, 1, 1, argc, argv, &error) != SARES_OK ||
        key_output_open(&s.output, &error) != SARES_OK ||
        sares_key_generate(options->operands[0], s.algorithm, key, &error) != SARES_OK ||
        key_output_write(&s.output, *key, options->json, &error) != SARES_OK)
        return command_fail(options, NULL, &error);
    warn_if_weak(*key);
    return 0;
}
