#include "client/system.h"

#include "base/ascii.h"
#include "base/error.h"
#include "wire/name.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#define NDOTS_MAX 15
#define RESOLV_CONF_MAX 65536

/* Replaces the list. Returns false if it had to skip a word that is no name. */
static bool set_domains(sr_system *system, const char *text)
{
    bool all_valid = true;
    system->domains.len = 0;
    for (size_t len; (len = sr_next_word(&text)) > 0; text += len) {
        uint8_t domain[SARES_NAME_MAX];
        if (sr_name_from_text(text, len, NULL, domain, NULL) != NULL)
            all_valid = false;
        else if (domain[0] != 0)
            sr_write_name(&system->domains, domain);
    }
    return all_valid;
}

static void set_ndots(sr_system *system, const char *resolver_options)
{
    const char *option = resolver_options != NULL ? strstr(resolver_options, "ndots:") : NULL;
    if (option == NULL)
        return;
    const char *digits = option + strlen("ndots:");
    sr_decimal(digits, strcspn(digits, SR_SEPARATORS), NDOTS_MAX, &system->ndots);
}

static void add_resolvers(sr_system *system, const char *text)
{
    for (size_t len; (len = sr_next_word(&text)) > 0; text += len) {
        sr_address resolver;
        if (sr_address_parse(text, len, SR_DNS_PORT, &resolver, NULL) != SARES_OK)
            continue;
        resolver.is_system = true;
        sr_servers_add(&system->resolvers, &resolver, 0);
    }
}

static void parse_resolv_conf(sr_system *system, char *text)
{
    bool names_resolvers = false;
    char *rest;
    for (char *line = strtok_r(text, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        line[strcspn(line, "#;")] = '\0';
        const char *word = line;
        size_t len = sr_next_word(&word);
        if (sr_spells(word, len, "search") || sr_spells(word, len, "domain"))
            set_domains(system, word + len);
        else if (sr_spells(word, len, "options"))
            set_ndots(system, word + len);
        if (!sr_spells(word, len, "nameserver"))
            continue;
        if (!names_resolvers)
            system->resolvers.count = 0;
        names_resolvers = true;
        add_resolvers(system, word + len);
    }
}

/* The system's file may be missing. c-ares reads the file too, without a limit of its own. */
static sares_status read_resolv_conf(sr_system *system, const char *given, sares_error *error)
{
    const char *path = given != NULL ? given : "/etc/resolv.conf";
    FILE *file = fopen(path, "re");
    char cause[SR_ERRNO_TEXT_MAX];
    if (file == NULL && given == NULL && errno != ENOMEM)
        return SARES_OK;
    if (file == NULL)
        return SR_FAIL(error, SARES_EFILE, "%s: %s", path, sr_errno_text(errno, cause));
    char *text = malloc(RESOLV_CONF_MAX + 1);
    size_t len = text != NULL ? fread(text, 1, RESOLV_CONF_MAX + 1, file) : 0;
    fclose(file);
    if (text == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    bool whole = len <= RESOLV_CONF_MAX;
    text[whole ? len : 0] = '\0';
    parse_resolv_conf(system, text);
    free(text);
    return whole ? SARES_OK : SR_FAIL(error, SARES_EFILE, "%s: larger than 64 KiB", path);
}

sares_status sr_system_read(sr_system *system, const char *resolv_conf, const char *search,
                            sares_error *error)
{
    add_resolvers(system, "127.0.0.1");
    system->ndots = 1;
    sares_status status = read_resolv_conf(system, resolv_conf, error);
    if (status != SARES_OK)
        return status;
    set_ndots(system, getenv("RES_OPTIONS"));
    const char *local_domains = getenv("LOCALDOMAIN");
    if (local_domains != NULL)
        set_domains(system, local_domains);
    if (search != NULL && !set_domains(system, search))
        return SR_FAIL(error, SARES_EINVAL, "'%.200s' is not a list of domains", search);
    return system->domains.failed ? sr_fail_plain(error, SARES_ENOMEM) : SARES_OK;
}
