#include "update/discovery.h"

#include "cares/names.h"

void sr_discovery_begin(sr_discovery *d, bool before_keys)
{
    sares_request *request = d->request;
    const sr_key_source *source = request->client->key_source;
    sr_request_reset(request);
    d->keyless = (sr_keyless){.through_resolvers = !request->client->servers_given};
    request->before_keys = source != NULL && before_keys;
    request->before_gss = request->before_keys && source->is_gss;
    if (d->may_go_unsigned && (source == NULL || before_keys))
        request->keyless = &d->keyless;
}

bool sr_discovery_turn_to_resolvers(sr_discovery *d, sares_status status)
{
    sares_request *request = d->request;
    sares_client *client = request->client;
    if ((status != SARES_EREFUSED && status != SARES_EREFERRAL) || !d->may_go_unsigned ||
        !client->servers_given || request->servers == &d->resolvers)
        return false;
    sr_server_rules clear = {.flags = client->flags};
    sr_policy *policy = client->policy;
    bool tls = policy->rules.tls_only && !policy->clear_resolvers;
    if (sr_servers_adopt(tls ? &policy->rules : &clear, &client->system.resolvers, &d->resolvers,
                         NULL) != SARES_OK ||
        d->resolvers.count == 0)
        return false;
    sr_discovery_begin(d, true);
    d->keyless.through_resolvers = true;
    request->servers = &d->resolvers;
    return true;
}

sares_status sr_discovery_add_addresses(sr_server_rules *rules, const uint8_t *name,
                                        const sares_host *host, sr_servers *servers)
{
    sr_servers found;
    sares_status status = sr_names_in_hosts(name, &found);
    for (size_t i = 0; i < host->address_count; i++) {
        sr_address address = {.family = host->addresses[i].family};
        memcpy(address.bytes, host->addresses[i].bytes, sizeof address.bytes);
        sr_servers_add(&found, &address, rules->flags);
    }
    sr_address model = {0};
    if (status == SARES_OK && found.count > 0)
        status = sr_server_complete(rules, SR_NAME_TEXT(name), &model, NULL);
    if (status == SARES_OK)
        sr_servers_add_found(servers, &found, &model, rules->flags);
    return status;
}
