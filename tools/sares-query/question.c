#include "sares-query/question.h"

#include "common/report.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define IXFR_PREFIX "IXFR="

enum {
    OPTION_SHORT = OPTION_OWN,
    OPTION_NORECURSE,
    OPTION_DNSSEC,
    OPTION_MAX_RECORDS,
    OPTION_MAX_SIZE,
    OPTION_MAX_TIME
};

static const char usage[] =
    "Usage: sares-query [options] NAME [TYPE]\n"
    "Asks for records, or transfers a zone, and prints the answer in zone-file form.\n"
    "TYPE is a mnemonic, TYPEnnn, AXFR or IXFR=SERIAL (default: A).\n"
    "\n"
    "  -x ADDRESS            ask for the PTR record of an address, in place of NAME\n"
    "  --short               print only the data of each record\n"
    "  --norecurse           do not ask for recursion\n"
    "  --dnssec              ask for RRSIG records too\n"
    "  -o FILE               write to FILE, whole or not at all\n"
    "  --max-records COUNT   fail a transfer of more records\n"
    "  --max-size OCTETS     fail a larger transfer; K, M and G are powers of 1024\n"
    "  --max-time SECONDS    fail a longer transfer (default: 7200)\n";

static const char examples[] =
    "  sares-query @192.0.2.53 -k tsig.key example.com MX\n"
    "  sares-query @192.0.2.53 -k tsig.key --short -x 192.0.2.80\n"
    "  sares-query @192.0.2.53 -k tsig.key example.com AXFR -o example.com.zone\n"
    "  sares-query @192.0.2.53 -k tsig.key --json example.com IXFR=2024010101\n";

bool is_transfer(const question *q)
{
    return q->type == SARES_TYPE_AXFR || q->type == SARES_TYPE_IXFR;
}

static bool is_ixfr(const char *word)
{
    return strncasecmp(word, IXFR_PREFIX, strlen(IXFR_PREFIX)) == 0;
}

static sares_status set_type(question *q, const char *word, sares_error *error)
{
    uint16_t type = SARES_TYPE_IXFR;
    if (!is_ixfr(word) && (sares_type_parse(word, &type) != SARES_OK || type == 0))
        return set_error(error, SARES_EINVAL,
                         "'%.80s' is not a record type, and there is a name already", word);
    if (q->type != 0)
        return set_error(error, SARES_EINVAL, "give only one type");
    q->type = type;
    if (type != SARES_TYPE_IXFR)
        return SARES_OK;
    if (!is_ixfr(word))
        return set_error(error, SARES_EINVAL, "IXFR needs the serial to start from: IXFR=SERIAL");
    q->transfer.incremental = true;
    return parse_number(word + strlen(IXFR_PREFIX), "IXFR serial", 0, UINT32_MAX,
                        &q->transfer.serial, error);
}

static sares_status set_reverse_name(question *q, const char *address, sares_error *error)
{
    uint8_t octets[16];
    char *end = q->name;
    if (q->name[0] != '\0')
        return set_error(error, SARES_EINVAL, "-x may be given only once");
    if (inet_pton(AF_INET, address, octets) == 1) {
        sprintf(end, "%u.%u.%u.%u.in-addr.arpa.", octets[3], octets[2], octets[1], octets[0]);
        return SARES_OK;
    }
    if (inet_pton(AF_INET6, address, octets) != 1)
        return set_error(error, SARES_EINVAL, "-x: '%.80s' is not an IPv4 or IPv6 address",
                         address);
    for (size_t i = sizeof octets; i-- > 0;)
        end += sprintf(end, "%x.%x.", octets[i] & 15, octets[i] >> 4);
    sprintf(end, "ip6.arpa.");
    return SARES_OK;
}

static sares_status parse_size(const char *text, uint64_t *size, sares_error *error)
{
    static const char *const units[] = {"", "K", "M", "G"};
    const char *unit = text + strspn(text, "0123456789");
    uint64_t number = unit > text ? strtoull(text, NULL, 10) : 0;
    for (size_t i = 0; i < COUNT(units); i++) {
        if (strcasecmp(unit, units[i]) == 0 && number > 0 && number < UINT64_MAX >> 10 * i) {
            *size = number << 10 * i;
            return SARES_OK;
        }
    }
    return set_error(error, SARES_EINVAL, "--max-size: '%.80s' is not a size such as 65536 or 20M",
                     text);
}

static sares_status handle_option(void *arg, int option, const char *value, sares_error *error)
{
    question *q = arg;
    switch (option) {
    case 'x':
        return set_reverse_name(q, value, error);
    case OPTION_MAX_RECORDS: {
        uint32_t count = 0;
        sares_status status = parse_number(value, "--max-records", 1, UINT32_MAX, &count, error);
        q->transfer.max_records = count;
        return status;
    }
    case OPTION_MAX_SIZE:
        return parse_size(value, &q->transfer.max_octets, error);
    case OPTION_MAX_TIME:
        return parse_seconds(value, "--max-time", &q->transfer.max_ms, error);
    case 'o':
        q->output_path = strcmp(value, "-") != 0 ? value : NULL;
        break;
    case OPTION_SHORT:
        q->data_only = true;
        break;
    default:
        q->query_flags |=
            option == OPTION_DNSSEC ? SARES_QUERY_DNSSEC_RECORDS : SARES_QUERY_NO_RECURSION;
    }
    return SARES_OK;
}

/* ANY is a class too, but never meant as one. */
static bool is_class(const char *word, uint16_t *rclass)
{
    return sares_class_parse(word, rclass) == SARES_OK && *rclass != SARES_CLASS_ANY;
}

/* The first word that is no type or class; failing that the first of all, as in "ch NS". */
static size_t find_name(const common_options *options)
{
    for (size_t i = 0; i < options->operand_count; i++) {
        const char *word = options->operands[i];
        uint16_t value;
        if (!is_ixfr(word) && sares_type_parse(word, &value) != SARES_OK && !is_class(word, &value))
            return i;
    }
    return 0;
}

static sares_status read_word(question *q, const char *word, bool is_name, sares_error *error)
{
    if (word[0] == '+')
        return set_error(error, SARES_EINVAL,
                         "'%.80s': options start with --, as in --short; see sares-query --help",
                         word);
    if (is_name) {
        uint8_t name[SARES_NAME_MAX];
        sares_status status = sares_name_parse(word, NULL, name, error);
        if (status == SARES_OK)
            sares_name_format(name, q->name);
        return status;
    }
    uint16_t rclass;
    if (!is_class(word, &rclass))
        return set_type(q, word, error);
    if (rclass != SARES_CLASS_IN)
        return set_error(error, SARES_EUNSUPPORTED, "only class IN is supported");
    return SARES_OK;
}

static sares_status read_operands(question *q, sares_error *error)
{
    bool reverse = q->name[0] != '\0';
    if (!reverse && q->options.operand_count == 0)
        return set_error(error, SARES_EINVAL, "no name to ask about; see sares-query --help");
    size_t name_at = reverse ? SIZE_MAX : find_name(&q->options);
    sares_status status = SARES_OK;
    for (size_t i = 0; status == SARES_OK && i < q->options.operand_count; i++)
        status = read_word(q, q->options.operands[i], i == name_at, error);
    if (q->type == 0)
        q->type = reverse ? SARES_TYPE_PTR : SARES_TYPE_A;
    return status;
}

sares_status question_parse(question *q, int argc, char **argv, sares_error *error)
{
    static const struct option long_options[] = {
        {"short", no_argument, NULL, OPTION_SHORT},
        {"norecurse", no_argument, NULL, OPTION_NORECURSE},
        {"dnssec", no_argument, NULL, OPTION_DNSSEC},
        {"max-records", required_argument, NULL, OPTION_MAX_RECORDS},
        {"max-size", required_argument, NULL, OPTION_MAX_SIZE},
        {"max-time", required_argument, NULL, OPTION_MAX_TIME},
        {0}};
    const tool_syntax syntax = {usage, examples, "x:o:", long_options, handle_option, .arg = q};
    *q = (question){0};
    sares_status status = options_parse(&q->options, &syntax, argc, argv, error);
    if (status == SARES_OK)
        status = read_operands(q, error);
    if (status != SARES_OK)
        return status;
    if (q->data_only && q->options.json)
        return set_error(error, SARES_EINVAL, "--short cannot be combined with --json");
    const sares_transfer_options *t = &q->transfer;
    if (!is_transfer(q) && (t->max_records > 0 || t->max_octets > 0 || t->max_ms > 0))
        return set_error(error, SARES_EINVAL, "the --max options apply only to AXFR and IXFR");
    return SARES_OK;
}
