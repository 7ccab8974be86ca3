/* A UDP relay on loopback, in a thread of its own, that drops, delays, duplicates and forges. */
#ifndef TEST_RELAY_H
#define TEST_RELAY_H

typedef struct relay relay;

typedef struct {
    long dropped, delayed, duplicated, forged;
    long unsigned_requests;
} relay_counts;

/* Gives its own port in `*port`. */
relay *relay_start(int server_port, int *port);
relay_counts relay_stop(relay *r);

#endif
