#include "faults/relay.h"

#include "net/clock.h"
#include "support/check.h"
#include "wire/message.h"

#include <arpa/inet.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#define DELAY_MAX_MS 400
#define BURST 64

typedef struct {
    uint8_t data[512];
    size_t len;
    struct sockaddr_in client;
} packet;

/* The server sees the index of a request as its ID, which TSIG allows a forwarder to change. */
typedef struct {
    struct sockaddr_in client;
    uint16_t id;
} origin;

struct relay {
    pthread_t thread;
    atomic_bool stopping;
    int front, back;
    unsigned seed;
    relay_counts counts;
    origin origins[UINT16_MAX + 1];
    uint16_t next_origin;
    packet earlier; /* the latest genuine reply */
    struct {
        packet reply;
        int64_t due_ms; /* 0 if the place is free */
    } held[256];
};

static size_t roll(relay *r, size_t sides)
{
    return (size_t)rand_r(&r->seed) % sides;
}

static bool one_in(relay *r, size_t sides, long *count)
{
    bool happens = roll(r, sides) == 0;
    *count += happens;
    return happens;
}

static void deliver(const relay *r, const packet *p)
{
    sendto(r->front, p->data, p->len, 0, (const struct sockaddr *)&p->client, sizeof p->client);
}

/* Where the TSIG record starts; 0 without one. */
static size_t signature_at(const packet *p)
{
    sr_outline outline;
    return sr_message_outline((sr_span){p->data, p->len}, &outline) && outline.tsig_count == 1
               ? outline.last_record_at
               : 0;
}

static void pass_request(relay *r, packet *p)
{
    r->counts.unsigned_requests += signature_at(p) == 0;
    if (one_in(r, 400, &r->counts.dropped))
        return;
    r->origins[r->next_origin] = (origin){p->client, sr_get_u16(p->data)};
    sr_put_u16(p->data, r->next_origin++);
    for (int copies = 1 + one_in(r, 50, &r->counts.duplicated); copies > 0; copies--)
        send(r->back, p->data, p->len, 0);
}

/* Every forgery differs from the genuine reply in what the caller would see. */
static void forge(relay *r, packet p)
{
    size_t end = signature_at(&p);
    size_t way = roll(r, 5);
    if (way == 0 && r->earlier.len > 0) {
        memcpy(p.data + 2, r->earlier.data + 2, r->earlier.len - 2);
        p.len = r->earlier.len;
    } else if (way == 1) {
        p.data[2 + roll(r, end - 2)] ^= 1 << roll(r, 8);
    } else if (way == 2) {
        p.data[end - 1]++;
        p.len = roll(r, p.len);
    } else {
        p.data[SR_AT_FLAGS + 1] |= way == 3 ? SARES_RCODE_NXDOMAIN : 0;
        p.data[end - 1]++;
        p.len = end;
        sr_message_count_additional(p.data, -1);
    }
    deliver(r, &p);
}

static void pass_reply(relay *r, packet *p)
{
    const origin *from = &r->origins[sr_get_u16(p->data)];
    p->client = from->client;
    sr_put_u16(p->data, from->id);
    if (signature_at(p) > 0 && one_in(r, 10, &r->counts.forged))
        forge(r, *p);
    r->earlier = *p;
    if (one_in(r, 400, &r->counts.dropped))
        return;
    size_t place = roll(r, COUNT(r->held));
    if (r->held[place].due_ms == 0 && one_in(r, 400, &r->counts.delayed)) {
        r->held[place].reply = *p;
        r->held[place].due_ms = sr_monotonic_ms() + (int64_t)roll(r, DELAY_MAX_MS);
        return;
    }
    for (int copies = 1 + one_in(r, 50, &r->counts.duplicated); copies > 0; copies--)
        deliver(r, p);
}

static void drain(relay *r, int fd, void (*pass)(relay *r, packet *p))
{
    packet p;
    for (int i = 0; i < BURST; i++) {
        ssize_t got = recvfrom(fd, p.data, sizeof p.data, MSG_DONTWAIT,
                               (struct sockaddr *)&p.client, &(socklen_t){sizeof p.client});
        if (got < SR_HEADER_LEN)
            return;
        p.len = (size_t)got;
        pass(r, &p);
    }
}

static void *serve(void *arg)
{
    relay *r = arg;
    while (!atomic_load(&r->stopping)) {
        poll((struct pollfd[]){{r->front, POLLIN}, {r->back, POLLIN}}, 2, 5);
        drain(r, r->front, pass_request);
        drain(r, r->back, pass_reply);
        int64_t now_ms = sr_monotonic_ms();
        for (size_t i = 0; i < COUNT(r->held); i++) {
            if (r->held[i].due_ms != 0 && r->held[i].due_ms <= now_ms) {
                deliver(r, &r->held[i].reply);
                r->held[i].due_ms = 0;
            }
        }
    }
    return NULL;
}

relay *relay_start(int server_port, int *port)
{
    relay *r = calloc(1, sizeof *r);
    REQUIRE(r != NULL);
    r->front = socket(AF_INET, SOCK_DGRAM, 0);
    r->back = socket(AF_INET, SOCK_DGRAM, 0);
    struct sockaddr_in own = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    struct sockaddr_in server = {AF_INET, htons(server_port), own.sin_addr};
    REQUIRE(bind(r->front, (struct sockaddr *)&own, sizeof own) == 0 &&
            getsockname(r->front, (struct sockaddr *)&own, &(socklen_t){sizeof own}) == 0 &&
            connect(r->back, (struct sockaddr *)&server, sizeof server) == 0 &&
            pthread_create(&r->thread, NULL, serve, r) == 0);
    *port = ntohs(own.sin_port);
    return r;
}

relay_counts relay_stop(relay *r)
{
    atomic_store(&r->stopping, true);
    pthread_join(r->thread, NULL);
    close(r->front);
    close(r->back);
    relay_counts counts = r->counts;
    free(r);
    return counts;
}
