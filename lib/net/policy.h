/* What the sessions of one client or attachment share: the keys, what may go without one, and
 * idle sockets. */
#ifndef SR_POLICY_H
#define SR_POLICY_H

#include "base/reserved.h"
#include "net/log.h"
#include "net/pool.h"
#include "net/servers.h"
#include "wire/message.h"

#include <sares/client.h>

typedef struct {
    sares_keyring *keyring;
    sares_keyring *negotiated; /* NULL, or keys that win over the keyring's */
    bool allow_unsigned, retry_badtime;
    sr_server_rules rules;
    bool tls_suffices;     /* it is verified, and there is no key */
    bool clear_resolvers;  /* the system's are asked without TLS */
    bool edns_refused;     /* so padding adds no OPT */
    sr_address sources[2]; /* for IPv4 and IPv6; if one is set, the other family is off */
    sr_log log;
    sr_pool pool;
    size_t session_count;
    uint16_t random_ids[128];
    size_t random_ids_left;
} sr_policy;

typedef enum {
    SR_SIGN_BY_POLICY, /* with the keyring's key; without one, only if the policy allows */
    SR_SIGN_ALWAYS,    /* with the keyring's key, whatever the policy allows */
    SR_SIGN_IF_ABLE,   /* for what may be asked before there is a key */
    SR_SIGN_WITH_OWN   /* with the sender's key, or unsigned if it has none */
} sr_signing;

#define SR_UNKNOWN_OPTIONS "the options are not zero-initialised, or need a later sares"

/* `policy` starts as zeros. sr_policy_clear is due either way. */
sares_status sr_policy_init(sr_policy *policy, const sares_client_options *options,
                            sares_error *error);
void sr_policy_clear(sr_policy *policy);

/* Gives a new reference to the key that signs `message` for `server`, or NULL if it goes unsigned.
 * SARES_ENOKEY if it may not go at all. */
sares_status sr_policy_key(const sr_policy *policy, const sr_address *server, sr_span message,
                           sr_signing signing, sares_key *own, sares_key **key);

/* Whether `message` has a key for `server`, or may go without. */
bool sr_policy_admits(const sr_policy *policy, const sr_address *server, sr_span message);

/* With TLS in use, only a query may go in the clear, and only to a server chosen for that. */
bool sr_policy_allows_clear(const sr_policy *policy, const sr_address *server, sr_span message);

/* The address to send from. It has family 0 if any will do. */
static inline const sr_address *sr_policy_source(const sr_policy *policy, int family)
{
    bool ipv6 = family != AF_INET;
    return &policy->sources[policy->sources[ipv6].family != 0 ? ipv6 : !ipv6];
}

/* Then two sockets to one server would take each other's replies and errors. */
static inline bool sr_policy_fixes_port(const sr_policy *policy)
{
    return policy->sources[0].port != 0 || policy->sources[1].port != 0;
}

sares_status sr_policy_draw_id(sr_policy *policy, uint16_t *id);

#endif
