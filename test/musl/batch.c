/* Datagrams that are queued together must arrive apart. .ci/portable runs this with musl, for which
 * there is no CUnit. */
#include "net/socket.h"

#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define DATAGRAMS 20
#define LEN 45
#define PATIENCE_MS 10000

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "batch.c: expected %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static int open_receiver(sr_address *bound)
{
    struct sockaddr_in in = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct sockaddr *address = (struct sockaddr *)&in;
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    require(fd >= 0 && bind(fd, address, sizeof in) == 0 &&
                getsockname(fd, address, &(socklen_t){sizeof in}) == 0,
            "a socket on loopback");
    *bound = sr_address_from_socket(address);
    return fd;
}

/* Each datagram is filled with its number. */
static void send_batch(const sr_address *to)
{
    sr_socket sender;
    require(sr_socket_open(&sender, AF_INET, false, &(sr_address){0}) &&
                sr_socket_connect(&sender, to),
            "a connected socket");
    for (int number = 0; number < DATAGRAMS; number++) {
        uint8_t *room = sr_socket_reserve(&sender, LEN);
        require(room != NULL, "room in the queue");
        memset(room, number, LEN);
        sr_socket_commit(&sender, LEN);
    }
    require(sr_socket_flush(&sender) == SR_IO_DONE, "the batch to be sent");
    sr_socket_close(&sender);
}

int main(void)
{
    sr_address address;
    int receiver = open_receiver(&address);
    send_batch(&address);
    bool seen[DATAGRAMS] = {false};
    for (int i = 0; i < DATAGRAMS; i++) {
        uint8_t got[DATAGRAMS * LEN];
        require(poll(&(struct pollfd){.fd = receiver, .events = POLLIN}, 1, PATIENCE_MS) == 1,
                "another datagram");
        require(recv(receiver, got, sizeof got, 0) == LEN, "each datagram to keep its length");
        require(memcmp(got, got + 1, LEN - 1) == 0 && got[0] < DATAGRAMS && !seen[got[0]],
                "each datagram whole, and once");
        seen[got[0]] = true;
    }
    close(receiver);
    printf("%d datagrams arrived apart\n", DATAGRAMS);
    return EXIT_SUCCESS;
}
