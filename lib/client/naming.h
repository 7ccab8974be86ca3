/* The lane that finds servers that are given by name. For each list, a channel of its own asks the
 * system's resolvers, unsigned. */
#ifndef SR_NAMING_H
#define SR_NAMING_H

#include "client/exchange.h"

sr_lane sr_naming_lane(size_t capacity);

/* Keeps `list` as the client's `own_names`, to be resolved when the first exchange needs them. */
sares_status sr_naming_adopt(sares_client *client, const char *list);

/* sr_exchange_submit, once the client's servers are known. If they cannot be, the exchange fails.
 * Unless NULL, `servers` gets a copy of them. */
void sr_naming_submit(sr_exchange *exchange, sr_servers *servers, sr_lane *lane);

/* Fills `servers` from `list`, which sr_servers_parse has passed, or with the client's if that is
 * NULL. If it is then still empty, the exchange that `done` gets has the failure. */
sares_status sr_naming_start(sares_request *request, const char *list, sr_servers *servers,
                             sr_exchange_fn *done, void *arg);

#endif
