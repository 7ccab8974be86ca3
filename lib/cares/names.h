/* The addresses of a server's name, from c-ares. Nothing verifies them: they only choose where a
 * signed request goes. */
#ifndef SR_NAMES_H
#define SR_NAMES_H

#include "cares/channel.h"

typedef struct {
    sares_status status;  /* SARES_EPENDING until c-ares has finished */
    const char *cause;    /* of a failure; static */
    sr_servers addresses; /* without ports */
} sr_found;

/* `found` must last until then, or until the channel is closed. */
void sr_names_find(sr_channel *channel, const char *name, sr_found *found);

/* Looks in the hosts file alone, and finding nothing is no failure. */
sares_status sr_names_in_hosts(const uint8_t *name, sr_servers *addresses);

#endif
