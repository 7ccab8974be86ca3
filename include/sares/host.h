/* A host's addresses, as lookups give them. Only the library makes these. */
#ifndef SARES_HOST_H
#define SARES_HOST_H

#include <sares/status.h>

SARES_BEGIN_DECLS

typedef struct sares_address {
    int family;        /* AF_INET or AF_INET6 */
    uint8_t bytes[16]; /* in network order; IPv4 uses the first four */
    char text[46];
} sares_address;

/* A name and its addresses. */
typedef struct sares_host {
    const char *name;
    /* SARES_OK if the list is complete. Otherwise `error` says why not, and the list may still hold
     * the addresses of one family. */
    sares_status status;
    const char *error;
    const sares_address *addresses; /* IPv4, then IPv6 */
    size_t address_count;
    uint32_t ttl;
    sares_dnssec dnssec; /* the weaker of the A and AAAA lookups */
} sares_host;

SARES_END_DECLS

#endif
