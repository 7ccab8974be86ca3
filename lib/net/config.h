/* Turning a client's options into its settings. */
#ifndef SR_CONFIG_H
#define SR_CONFIG_H

#include "net/session.h"

#include <sares/client.h>

#define SR_SERVERS_MAX 16
#define SR_IN_FLIGHT_MAX 2048

typedef struct {
    size_t count;
    sr_address list[SR_SERVERS_MAX];
} sr_servers;

typedef struct {
    sr_writer domains; /* wire names, one after another */
    uint32_t ndots;
} sr_search;

#define SR_UNKNOWN_OPTIONS "the options are not zero-initialised, or need a later sares"

/* For the reserved fields of options. */
bool sr_all_zero(const uint64_t *words, size_t count);

sares_status sr_config_check(const sares_client_options *options, sares_error *error);
sares_status sr_config_policy(const sares_client_options *options, sr_policy *policy,
                              sares_error *error);

/* Reads the search list itself: from 1.22 on, c-ares does not tell what it found. */
sares_status sr_config_search(const sares_client_options *options, sr_search *search,
                              sares_error *error);

static inline uint16_t sr_config_port(const sares_client_options *options)
{
    return options->port != 0 ? options->port : 53;
}

/* For sets of servers: the bit of `server`, or 0 if it is not listed; and whether all are in `set`.
 */
uint32_t sr_servers_bit(const sr_servers *servers, const sr_address *server);

static inline bool sr_servers_all_in(const sr_servers *servers, uint32_t set)
{
    return set == (1U << servers->count) - 1;
}

/* Adds `server` if the client `flags` allow its family and there is room. */
void sr_servers_add(sr_servers *servers, const sr_address *server, unsigned flags);

/* Reads a list of the form of sares_client_options.servers. Fails if no server is left. */
sares_status sr_servers_parse(const char *text, uint16_t default_port, unsigned flags,
                              sr_servers *servers, sares_error *error);

#endif
