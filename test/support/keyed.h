/* What the tests of negotiated keys share. Texts are scratch memory. */
#ifndef TEST_KEYED_H
#define TEST_KEYED_H

#include "support/fixtures.h"

#define DH_OPTIONS(...)                                                                            \
    (sares_tkey_options)                                                                           \
    {                                                                                              \
        SARES_TKEY_DIFFIE_HELLMAN, .algorithm = "hmac-md5", __VA_ARGS__                            \
    }
#define GSS_OPTIONS(...)                                                                           \
    (sares_tkey_options)                                                                           \
    {                                                                                              \
        SARES_TKEY_GSS, __VA_ARGS__                                                                \
    }

/* What the latest call below reported, and all that the latest client has logged. */
extern sares_error keyed_error;
extern sares_update_report keyed_report;
extern char *keyed_log;

/* For KEYED, unless `options` says otherwise. It has a key of its own unless `mode` is GSS. */
sares_client *keyed_client(sares_tkey_mode mode, sares_client_options options);

/* A keyed_client that manages its keys. */
sares_client *managed_client(sares_tkey_options tkey, sares_client_options options);

/* Negotiates with a client made for the purpose. `key` may be NULL. */
sares_status negotiate_with(const char *server, sares_tkey_options options, sares_key **key);

/* Asks for the address of ns.dyn.test, and checks the answer if there is one. */
sares_status keyed_query(sares_client *client);

/* Creates a new name in dyn.test, in a way that works only once, and checks with dig that the name
 * exists if and only if the update succeeded. `zone` may be NULL. */
sares_status keyed_update(sares_client *client, const char *zone, sares_update_options options);

/* How many TKEY queries KEYED has logged. */
size_t tkey_queries(void);

#endif
