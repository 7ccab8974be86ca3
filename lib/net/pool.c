#include "net/pool.h"

#include "base/error.h"
#include "net/clock.h"

/* Below the shortest idle timeout of the common servers (PowerDNS: 5 s), so that a request seldom
 * crosses the server's close on the wire. */
#define IDLE_MAX_MS 4000

static sr_socket take_at(sr_pool *pool, size_t at)
{
    sr_socket socket = pool->sockets[at];
    memmove(pool->sockets + at, pool->sockets + at + 1, (--pool->count - at) * sizeof socket);
    return socket;
}

void sr_pool_keep(sr_pool *pool, const sr_socket *socket)
{
    if (pool->count == SR_COUNT(pool->sockets)) {
        sr_socket oldest = take_at(pool, 0);
        sr_socket_close(&oldest);
    }
    pool->sockets[pool->count] = *socket;
    pool->sockets[pool->count++].since_ms = sr_monotonic_ms();
}

bool sr_pool_take(sr_pool *pool, const sr_address *server, bool tcp, sr_socket *socket)
{
    for (size_t i = pool->count; i-- > 0;) {
        const sr_socket *idle = &pool->sockets[i];
        if (idle->tcp != tcp || idle->server.peer != server->peer ||
            !sr_address_equal(&idle->server, server))
            continue;
        *socket = take_at(pool, i);
        socket->server = *server;
        if (sr_monotonic_ms() - socket->since_ms < IDLE_MAX_MS && sr_socket_is_reusable(socket))
            return true;
        sr_socket_close(socket);
    }
    return false;
}

void sr_pool_clear(sr_pool *pool)
{
    while (pool->count > 0)
        sr_socket_close(&pool->sockets[--pool->count]);
}
