#include "common/json.h"
#include "common/report.h"
#include "sares-key/command.h"

#include <arpa/inet.h>
#include <stdio.h>

/* RFC 8005 5 */
#define AT_ALGORITHM 1
#define AT_HIT 4

enum {
    OPTION_GENERIC = OPTION_OWN,
    OPTION_HIPV1
};

typedef struct {
    bool generic;
    sares_hit_scheme scheme;
} settings;

static sares_status handle_option(void *arg, int option, const char *value, sares_error *error)
{
    (void)value, (void)error;
    settings *s = arg;
    if (option == OPTION_GENERIC)
        s->generic = true;
    else
        s->scheme = SARES_HIT_V1;
    return SARES_OK;
}

static void print_data(const uint8_t *rdata, size_t len, bool generic, bool json)
{
    static char text[SARES_RECORD_TEXT_MAX];
    sares_record record = {(const uint8_t *)"", rdata,          0,
                           SARES_TYPE_HIP,      SARES_CLASS_IN, (uint16_t)len};
    sares_record_format(&record, SARES_FORMAT_DATA_ONLY | (generic ? SARES_FORMAT_GENERIC : 0),
                        text, sizeof text, NULL);
    if (!json) {
        puts(text);
        return;
    }
    char hit[INET6_ADDRSTRLEN];
    json_open_result(NULL, (assurance){0}, NULL);
    json_number("algorithm", rdata[AT_ALGORITHM]);
    json_text("hit", inet_ntop(AF_INET6, rdata + AT_HIT, hit, sizeof hit));
    json_text("type", generic ? "TYPE55" : "HIP");
    json_text("data", text);
    json_close('}');
}

int command_hip(common_options *options, int argc, char **argv)
{
    settings s = {.scheme = SARES_HIT_V2};
    const tool_syntax syntax = {
        .usage =
            "Usage: sares-key hip PEMFILE [RVS...]\n"
            "Prints the data of a HIP record for an RSA, DSA or ECDSA key, public or private,\n"
            "with its rendezvous servers, the preferred first.\n"
            "\n"
            "  --generic             use RFC 3597 form, to follow TYPE55 where HIP is unknown\n"
            "  --hipv1               derive the tag as RFC 5201 does, not RFC 7401\n",
        .examples = "  echo \"host HIP $(sares-key hip host.pem rvs.example.com)\"\n"
                    "  printf 'host TYPE55 %s\\n' \"$(sares-key hip --generic host.pem)\"\n",
        .short_options = "",
        .long_options = (const struct option[]){{"generic", no_argument, NULL, OPTION_GENERIC},
                                                {"hipv1", no_argument, NULL, OPTION_HIPV1},
                                                {0}},
        .handle = handle_option,
        .arg = &s,
        .offline = true};
    uint8_t rdata[SARES_RDATA_MAX];
    size_t len;
    sares_error error;
    if (command_parse(options, &syntax, 1, SIZE_MAX, argc, argv, &error) != SARES_OK ||
        sares_hip_record_data(options->operands[0], s.scheme,
                              (const char *const *)options->operands + 1, rdata, &len,
                              &error) != SARES_OK)
        return command_fail(options, NULL, &error);
    print_data(rdata, len, s.generic, options->json);
    return 0;
}
