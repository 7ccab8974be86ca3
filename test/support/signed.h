/* The DNSSEC hierarchy of test/peers/hierarchy.py. Texts are scratch memory. */
#ifndef TEST_SIGNED_H
#define TEST_SIGNED_H

#include "support/fixtures.h"

/* A file in SIGNED's folder, such as "root.keys". */
char *signed_path(const char *file);

/* Gives FORGER its script: see test/peers/forger.py. */
void forge(const char *script);

/* A client of "SIGNED" or "FORGER" that validates everything from the root's keys. */
sares_client *validating_client(const char *server, sares_client_options options);

typedef struct {
    sares_status status;
    sares_dnssec state;
    char *reason; /* the error's message, or why the answer is insecure, or "" */
    char *data;   /* of the answer section; "" if there is no reply */
    uint32_t ttl; /* of its last record */
} verdict;

verdict verdict_on(sares_client *client, const char *name, const char *type, unsigned flags);

#define CHECK_VERDICT(found, expected_status, expected_state)                                      \
    CHECK_THAT((found).status == SARES_##expected_status &&                                        \
                   (found).state == SARES_DNSSEC_##expected_state,                                 \
               "%s and %s: %s", sares_status_name((found).status),                                 \
               sares_dnssec_name((found).state), (found).reason)

#endif
