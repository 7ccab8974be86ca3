#include "auth/keyring.h"

#include "auth/key.h"
#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* The default key has an all-zero address, and a key for every port has port 0. */
typedef struct entry {
    struct entry *next;
    sr_address server;
    sares_key *key;
} entry;

struct sares_keyring {
    atomic_size_t references;
    pthread_mutex_t lock;
    entry *entries;
};

sares_status sares_keyring_new(sares_key *default_key, sares_keyring **keyring)
{
    *keyring = NULL;
    sares_keyring *made = calloc(1, sizeof *made);
    if (made == NULL || pthread_mutex_init(&made->lock, NULL) != 0) {
        free(made);
        return SARES_ENOMEM;
    }
    atomic_init(&made->references, 1);
    sares_status status = default_key ? sares_keyring_set(made, NULL, default_key, NULL) : SARES_OK;
    if (status == SARES_OK)
        *keyring = made;
    else
        sares_keyring_free(made);
    return status;
}

sares_keyring *sr_keyring_ref(sares_keyring *keyring)
{
    atomic_fetch_add_explicit(&keyring->references, 1, memory_order_relaxed);
    return keyring;
}

/* Returns the entry that followed. */
static entry *free_entry(entry *old)
{
    entry *next = old->next;
    sares_key_free(old->key);
    free(old);
    return next;
}

void sares_keyring_free(sares_keyring *keyring)
{
    if (keyring == NULL ||
        atomic_fetch_sub_explicit(&keyring->references, 1, memory_order_acq_rel) > 1)
        return;
    while (keyring->entries != NULL)
        keyring->entries = free_entry(keyring->entries);
    pthread_mutex_destroy(&keyring->lock);
    free(keyring);
}

/* The link that points to the entry for exactly `server`, or the list's final NULL. */
static entry **link_to(sares_keyring *keyring, const sr_address *server)
{
    entry **link = &keyring->entries;
    while (*link != NULL && !sr_address_equal(&(*link)->server, server))
        link = &(*link)->next;
    return link;
}

static sares_status parse_server(const char *text, sr_address *server, sares_error *error)
{
    *server = (sr_address){0};
    return text != NULL ? sr_address_parse(text, strlen(text), 0, server, error) : SARES_OK;
}

/* Puts `fresh`, or nothing, in the place of the entry for `server`. Returns whether there was one.
 */
static bool replace(sares_keyring *keyring, const sr_address *server, entry *fresh)
{
    pthread_mutex_lock(&keyring->lock);
    entry **link = link_to(keyring, server);
    bool found = *link != NULL;
    if (found)
        *link = free_entry(*link);
    if (fresh != NULL) {
        fresh->next = *link;
        *link = fresh;
    }
    pthread_mutex_unlock(&keyring->lock);
    return found;
}

sares_status sares_keyring_set(sares_keyring *keyring, const char *server, sares_key *key,
                               sares_error *error)
{
    if (keyring == NULL || key == NULL)
        return SR_FAIL(error, SARES_EINVAL, "a keyring and a key are required");
    if (!sr_key_can_sign(key))
        return SR_FAIL(error, SARES_ENOKEY,
                       "%s is only a public key: signing needs its .private file too",
                       sares_key_name(key));
    sr_address address;
    sares_status status = parse_server(server, &address, error);
    if (status != SARES_OK)
        return status;
    entry *fresh = malloc(sizeof *fresh);
    if (fresh == NULL)
        return sr_fail_plain(error, SARES_ENOMEM);
    *fresh = (entry){.server = address, .key = sares_key_ref(key)};
    replace(keyring, &address, fresh);
    return SARES_OK;
}

sares_status sares_keyring_remove(sares_keyring *keyring, const char *server, sares_error *error)
{
    sr_address address;
    sares_status status = parse_server(server, &address, error);
    if (status == SARES_OK && !replace(keyring, &address, NULL))
        return SR_FAIL(error, SARES_ENOKEY, "the keyring has no key for %s",
                       server != NULL ? server : "the default");
    return status;
}

sares_key *sr_keyring_find(sares_keyring *keyring, const sr_address *server)
{
    sr_address any_port = *server;
    any_port.port = 0;
    const sr_address *by_precedence[] = {server, &any_port, &(sr_address){0}};
    const entry *found = NULL;
    pthread_mutex_lock(&keyring->lock);
    for (size_t i = 0; found == NULL && i < SR_COUNT(by_precedence); i++)
        found = *link_to(keyring, by_precedence[i]);
    sares_key *key = found != NULL ? sares_key_ref(found->key) : NULL;
    pthread_mutex_unlock(&keyring->lock);
    return key;
}
