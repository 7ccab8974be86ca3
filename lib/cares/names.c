#include "cares/names.h"

#include "net/socket.h"

#include <ares.h>

/* A lookup is cancelled when its time is up. */
static void on_addresses(void *arg, int result, int timeouts, struct ares_addrinfo *info)
{
    (void)timeouts;
    sr_found *found = arg;
    for (const struct ares_addrinfo_node *node = info != NULL ? info->nodes : NULL; node != NULL;
         node = node->ai_next) {
        sr_address address = sr_address_from_socket(node->ai_addr);
        sr_servers_add(&found->addresses, &address, 0);
    }
    if (info != NULL)
        ares_freeaddrinfo(info);
    found->status = found->addresses.count > 0  ? SARES_OK
                    : result == ARES_ENOMEM     ? SARES_ENOMEM
                    : result == ARES_ECANCELLED ? SARES_ETIMEOUT
                                                : SARES_ENETWORK;
    found->cause = result == ARES_ECANCELLED
                       ? sares_status_text(SARES_ETIMEOUT)
                       : ares_strerror(result != ARES_SUCCESS ? result : ARES_ENODATA);
}

void sr_names_find(sr_channel *channel, const char *name, sr_found *found)
{
    *found = (sr_found){.status = SARES_EPENDING};
    ares_getaddrinfo(channel, name, NULL, &(struct ares_addrinfo_hints){.ai_flags = ARES_AI_NOSORT},
                     on_addresses, found);
}

/* A channel that has only the file to look in answers at once. */
sares_status sr_names_in_hosts(const uint8_t *name, sr_servers *addresses)
{
    char text[SARES_NAME_TEXT_MAX];
    text[sr_name_to_text(name, text) - 1] = '\0';
    sr_found found = {0};
    sr_channel *channel;
    sares_status status = sr_channel_open(&(sr_channel_options){.hosts_only = true}, &channel);
    if (status == SARES_OK)
        sr_names_find(channel, text, &found);
    sr_channel_close(channel);
    *addresses = found.addresses;
    return status;
}
