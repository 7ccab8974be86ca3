/* Which key signs for which server. A keyring is reference counted like a key. Any thread may use
 * or change it at any time. */
#ifndef SARES_KEYRING_H
#define SARES_KEYRING_H

#include <sares/key.h>

SARES_BEGIN_DECLS

typedef struct sares_keyring sares_keyring;

/* `default_key`, which may be NULL, signs for every server that has no key of its own. */
SARES_API sares_status sares_keyring_new(sares_key *default_key, sares_keyring **keyring);

/* Drops a reference. Takes NULL. */
SARES_API void sares_keyring_free(sares_keyring *keyring);

/* Sets or replaces the key of `server`, or the default key if `server` is NULL. `server` is an
 * address, which covers all its ports, or has the form "192.0.2.1:53" or "[2001:db8::1]:53", which
 * wins over the bare address. Replacing is how keys are rotated: replies to what the old key signed
 * still verify, and retransmissions use the new one. */
SARES_API sares_status sares_keyring_set(sares_keyring *keyring, const char *server, sares_key *key,
                                         sares_error *error);

/* Undoes sares_keyring_set for the same `server`. SARES_ENOKEY if there was nothing to undo. */
SARES_API sares_status sares_keyring_remove(sares_keyring *keyring, const char *server,
                                            sares_error *error);

SARES_END_DECLS

#endif
