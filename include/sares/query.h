/* Queries for any type. client.h has the rules for callbacks. */
#ifndef SARES_QUERY_H
#define SARES_QUERY_H

#include <sares/client.h>
#include <sares/reply.h>

SARES_BEGIN_DECLS

/* Flags for queries. */
enum {
    /* Hand over the reply for SARES_ENXDOMAIN, SARES_ENODATA and SARES_EREFERRAL too: the status is
     * then SARES_OK, and `reply->status` tells which it was. */
    SARES_QUERY_KEEP_NEGATIVE = 1 << 0,
    SARES_QUERY_NO_RECURSION = 1 << 1,
    /* Set the DO bit, which asks for RRSIG and NSEC records. */
    SARES_QUERY_DNSSEC_RECORDS = 1 << 2,
    /* Validate, as validate.h describes. Aliases are then followed to their end. */
    SARES_QUERY_VALIDATE = 1 << 3
};

typedef void sares_query_fn(void *arg, sares_status status, sares_reply *reply,
                            const sares_error *error);

/* Asks for `type` in class IN at exactly `name`: no search domain applies. The answer holds as
 * much of an alias chain as the server gave. `request` may be NULL. */
SARES_API sares_status sares_query_start(sares_client *client, const char *name, uint16_t type,
                                         unsigned flags, sares_query_fn *done, void *arg,
                                         sares_request **request, sares_error *error);

/* The blocking form. The reply is handed over, and is NULL unless the result is SARES_OK. */
SARES_API sares_status sares_query(sares_client *client, const char *name, uint16_t type,
                                   unsigned flags, sares_reply **reply, sares_error *error);

SARES_END_DECLS

#endif
