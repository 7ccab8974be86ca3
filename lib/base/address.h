/* A server's IP address and port. */
#ifndef SR_ADDRESS_H
#define SR_ADDRESS_H

#include <sares/status.h>
#include <string.h>

typedef struct {
    int family; /* AF_INET or AF_INET6; 0 for no address */
    uint16_t port;
    uint8_t bytes[16]; /* zero beyond the address */
    uint32_t scope;    /* the interface of a link-local address; otherwise 0 */

    /* How it is reached, which sr_address_equal ignores. */
    struct sr_tls_peer *peer; /* NULL without TLS. It lasts as long as the client */
    bool in_clear;            /* it has been chosen to go without TLS */
    bool is_system;           /* it comes from resolv.conf */
} sr_address;

/* Reads "192.0.2.1", "192.0.2.1:53", "2001:db8::1", "fe80::1%eth0" or "[2001:db8::1]:53". */
sares_status sr_address_parse(const char *text, size_t len, uint16_t default_port,
                              sr_address *address, sares_error *error);

/* Returns `text`. */
char *sr_address_format(const sr_address *address, char text[SARES_ADDRESS_TEXT_MAX]);

static inline bool sr_address_equal(const sr_address *a, const sr_address *b)
{
    return a->family == b->family && a->port == b->port && a->scope == b->scope &&
           memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

#endif
