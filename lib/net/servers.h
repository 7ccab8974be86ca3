/* A list of servers. */
#ifndef SR_SERVERS_H
#define SR_SERVERS_H

#include "base/address.h"
#include "crypto/tls_context.h"

#include <sys/socket.h>

#define SR_SERVERS_MAX 16
#define SR_DNS_PORT 53
#define SR_TLS_PORT 853
#define SR_TLS_SCHEME "dns+tls://"
#define SR_HOST_MAX 256

typedef struct {
    size_t count;
    sr_address list[SR_SERVERS_MAX];
} sr_servers;

/* How a client fills in what is not said of a server. */
typedef struct {
    uint16_t port;  /* 0: the transport's */
    unsigned flags; /* the client's, for the families */
    bool tls_only;
    bool tls_by_default; /* for a server that is not spelt so */
    sr_tls_context *tls; /* if NULL, made with the defaults when a server needs it */
} sr_server_rules;

/* For sets of servers: the bit of `server`, or 0 if it is not listed; and whether all are in `set`.
 */
uint32_t sr_servers_bit(const sr_servers *servers, const sr_address *server);

static inline bool sr_servers_all_in(const sr_servers *servers, uint32_t set)
{
    return set == (1U << servers->count) - 1;
}

/* Adds `server` if the client `flags` allow its family and there is room. */
void sr_servers_add(sr_servers *servers, const sr_address *server, unsigned flags);

/* sr_servers_add for each of `found`, to be reached as `model` is. */
void sr_servers_add_found(sr_servers *servers, const sr_servers *found, const sr_address *model,
                          unsigned flags);

/* Gives `server` a port if it has 0, and a peer. `name`, unless NULL, is what it was found by. */
sares_status sr_server_complete(sr_server_rules *rules, const char *name, sr_address *server,
                                sares_error *error);

/* Reads one word of a list. For a name it sets `host`, and of `server` all but the address. */
sares_status sr_server_parse(sr_server_rules *rules, const char *text, size_t len,
                             sr_address *server, char host[SR_HOST_MAX], sares_error *error);

/* Reads a list of the form of sares_client_options.servers. If it holds a name, `servers` is left
 * empty. Otherwise it fails if no server is left. */
sares_status sr_servers_parse(sr_server_rules *rules, const char *text, sr_servers *servers,
                              sares_error *error);

/* By its spelling, for a list that sr_servers_parse would pass. */
bool sr_servers_ask_for_tls(const char *text);

/* Adds servers from the system's list or a channel's, where port 53 stands for the default. */
sares_status sr_servers_adopt(sr_server_rules *rules, const sr_servers *found, sr_servers *servers,
                              sares_error *error);

/* Moves `server` to the front, if it is listed. */
void sr_servers_prefer(sr_servers *servers, const sr_address *server);

#endif
