#include "net/servers.h"

#include "base/ascii.h"
#include "base/error.h"
#include "wire/name.h"

#include <arpa/inet.h>
#include <sares/client.h>

#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."
#define CLEAR_SCHEME "dns://"
#define HOSTNAME_QUERY "?hostname="

uint32_t sr_servers_bit(const sr_servers *servers, const sr_address *server)
{
    for (size_t i = 0; i < servers->count; i++)
        if (sr_address_equal(&servers->list[i], server))
            return 1U << i;
    return 0;
}

void sr_servers_add(sr_servers *servers, const sr_address *server, unsigned flags)
{
    if (flags & (server->family == AF_INET ? SARES_CLIENT_IPV6_ONLY : SARES_CLIENT_IPV4_ONLY))
        return;
    if (sr_servers_bit(servers, server) == 0 && servers->count < SR_SERVERS_MAX)
        servers->list[servers->count++] = *server;
}

void sr_servers_add_found(sr_servers *servers, const sr_servers *found, const sr_address *model,
                          unsigned flags)
{
    for (size_t i = 0; i < found->count; i++) {
        sr_address server = found->list[i];
        server.port = model->port;
        server.peer = model->peer;
        server.in_clear = model->in_clear;
        sr_servers_add(servers, &server, flags);
    }
}

/* `listed` and `name` may be NULL. */
static sares_status complete(sr_server_rules *rules, bool tls, const char *listed, const char *name,
                             sr_address *server, sares_error *error)
{
    if (server->port == 0)
        server->port = rules->port != 0 ? rules->port : tls ? SR_TLS_PORT : SR_DNS_PORT;
    server->peer = NULL;
    server->in_clear = !tls;
    if (!tls)
        return SARES_OK;
    sares_status status = SARES_OK;
    if (rules->tls == NULL)
        status = sr_tls_context_new(&(sares_tls_options){0}, &rules->tls, error);
    char address[INET6_ADDRSTRLEN] = "";
    if (name == NULL)
        inet_ntop(server->family, server->bytes, address, sizeof address);
    if (status == SARES_OK)
        status = sr_fail_if(
            sr_tls_peer_find(rules->tls, listed, name != NULL ? name : address, &server->peer),
            error);
    return status;
}

sares_status sr_server_complete(sr_server_rules *rules, const char *name, sr_address *server,
                                sares_error *error)
{
    return complete(rules, rules->tls_only, NULL, name, server, error);
}

static bool skip(const char **text, size_t *len, const char *prefix)
{
    size_t prefix_len = strlen(prefix);
    if (*len < prefix_len || !sr_spells(*text, prefix_len, prefix))
        return false;
    *text += prefix_len;
    *len -= prefix_len;
    return true;
}

static bool copy_host(const char *text, size_t len, char host[SR_HOST_MAX])
{
    uint8_t name[SARES_NAME_MAX];
    if (len >= SR_HOST_MAX || strspn(text, HOST_CHARACTERS) < len ||
        sr_name_from_text(text, len, NULL, name, NULL) != NULL || name[0] == 0)
        return false;
    memcpy(host, text, len);
    host[len] = '\0';
    return true;
}

/* What has only digits and dots, or more than one colon, is meant as an address. */
static sares_status parse_endpoint(const char *text, size_t len, sr_address *server,
                                   char host[SR_HOST_MAX], sares_error *error)
{
    host[0] = '\0';
    const char *colon = memchr(text, ':', len);
    size_t host_len = colon != NULL ? (size_t)(colon - text) : len;
    size_t port_len = colon != NULL ? len - host_len - 1 : 0;
    if (text[0] == '[' || strspn(text, "0123456789.") >= host_len ||
        (colon != NULL && memchr(colon + 1, ':', port_len) != NULL))
        return sr_address_parse(text, len, 0, server, error);
    uint32_t port = 0;
    if (!copy_host(text, host_len, host) ||
        (colon != NULL && (!sr_decimal(colon + 1, port_len, UINT16_MAX, &port) || port == 0)))
        return SR_FAIL(error, SARES_EINVAL,
                       "'%.*s' is not an address or a host name, with an optional port",
                       len < SR_HOST_MAX ? (int)len : SR_HOST_MAX, text);
    *server = (sr_address){.port = (uint16_t)port};
    return SARES_OK;
}

sares_status sr_server_parse(sr_server_rules *rules, const char *text, size_t len,
                             sr_address *server, char host[SR_HOST_MAX], sares_error *error)
{
    bool tls = skip(&text, &len, SR_TLS_SCHEME);
    if (!tls && skip(&text, &len, CLEAR_SCHEME) && rules->tls_only)
        return SR_FAIL(error, SARES_EINVAL, "a " CLEAR_SCHEME " server cannot be used with TLS");
    const char *query = tls ? memchr(text, '?', len) : NULL;
    size_t query_len = query != NULL ? len - (size_t)(query - text) : 0;
    len -= query_len;
    char listed[SR_HOST_MAX];
    if (query != NULL &&
        !(skip(&query, &query_len, HOSTNAME_QUERY) && copy_host(query, query_len, listed)))
        return SR_FAIL(error, SARES_EINVAL,
                       "after a " SR_TLS_SCHEME " server, only " HOSTNAME_QUERY "NAME may follow");
    sares_status status = parse_endpoint(text, len, server, host, error);
    if (status != SARES_OK)
        return status;
    return complete(rules, tls || rules->tls_only, query != NULL ? listed : NULL,
                    host[0] != '\0' ? host : NULL, server, error);
}

bool sr_servers_ask_for_tls(const char *text)
{
    size_t len = sr_next_word(&text);
    return skip(&text, &len, SR_TLS_SCHEME);
}

sares_status sr_servers_parse(sr_server_rules *rules, const char *text, sr_servers *servers,
                              sares_error *error)
{
    servers->count = 0;
    size_t given = 0;
    bool has_name = false;
    bool tls = sr_servers_ask_for_tls(text);
    for (size_t len; (len = sr_next_word(&text)) > 0; text += len) {
        if (sr_servers_ask_for_tls(text) != tls && !rules->tls_by_default)
            return SR_FAIL(error, SARES_EINVAL,
                           "either every server of a list is " SR_TLS_SCHEME " or none is: there "
                           "is no falling back to clear text");
        sr_address server;
        char host[SR_HOST_MAX];
        sares_status status = sr_server_parse(rules, text, len, &server, host, error);
        if (status != SARES_OK)
            return status;
        if (++given > SR_SERVERS_MAX)
            return SR_FAIL(error, SARES_EINVAL, "more than %d servers", SR_SERVERS_MAX);
        has_name |= host[0] != '\0';
        sr_servers_add(servers, &server, rules->flags);
    }
    if (has_name)
        servers->count = 0;
    else if (servers->count == 0)
        return SR_FAIL(error, SARES_EINVAL, "%s",
                       given > 0 ? "no server has an address of the family asked for"
                                 : "the list of servers is empty");
    return SARES_OK;
}

sares_status sr_servers_adopt(sr_server_rules *rules, const sr_servers *found, sr_servers *servers,
                              sares_error *error)
{
    for (size_t i = 0; i < found->count; i++) {
        sr_address server = found->list[i];
        if (rules->port != 0 || server.port == SR_DNS_PORT)
            server.port = 0;
        sares_status status = sr_server_complete(rules, NULL, &server, error);
        if (status != SARES_OK)
            return status;
        sr_servers_add(servers, &server, rules->flags);
    }
    return SARES_OK;
}

void sr_servers_prefer(sr_servers *servers, const sr_address *server)
{
    for (size_t i = 1; i < servers->count; i++) {
        if (sr_address_equal(&servers->list[i], server)) {
            sr_address preferred = servers->list[i];
            memmove(servers->list + 1, servers->list, i * sizeof *server);
            servers->list[0] = preferred;
        }
    }
}
