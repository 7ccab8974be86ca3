/* Finding the zone that holds a name, and that zone's primary, by SOA queries. */
#ifndef SR_ZONE_H
#define SR_ZONE_H

#include "client/client.h"

typedef struct sr_zone_search sr_zone_search;

/* `error` is NULL for success. May free `search`. */
typedef void sr_zone_fn(sr_zone_search *search, const sares_error *error);

struct sr_zone_search {
    uint8_t zone[SARES_NAME_MAX];    /* until it is found, the name being asked about */
    uint8_t primary[SARES_NAME_MAX]; /* the SOA's MNAME */
    uint32_t serial;
    sares_tls tls;
    bool verified;        /* every reply was */
    bool starts_at_alias; /* in this search or an earlier one; perhaps by a wildcard */
    bool at_start;
    sr_address responder; /* as in the last exchange */
    sares_request *request;
    uint16_t rclass;
    sr_zone_fn *done;
};

sares_status sr_zone_search_start(sr_zone_search *search, sares_request *request,
                                  const uint8_t *name, uint16_t rclass, sr_zone_fn *done);

#endif
