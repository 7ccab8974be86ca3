/* The client, which runs requests for one thread at a time.
 *
 * Every operation has two forms. sares_X blocks until the result is in. sares_X_start returns at
 * once and reports through a callback, under one rule:
 *
 *   - If it returns SARES_OK, the callback runs exactly once, even if the request is cancelled or
 *     the client freed, and never from inside that call. Otherwise it never runs.
 *   - Arguments are copied. A result is handed over, and is NULL unless the status is SARES_OK.
 *     The callback's `error` is borrowed, and is NULL if the status is SARES_OK.
 *   - A callback may start and cancel requests and free the client. It may not block or drive the
 *     client: such calls fail with SARES_EBUSY. */
#ifndef SARES_CLIENT_H
#define SARES_CLIENT_H

#include <sares/keyring.h>
#include <sares/log.h>
#include <sares/tls.h>

SARES_BEGIN_DECLS

typedef struct sares_client sares_client;

/* A request in progress. It is valid until its callback starts. */
typedef struct sares_request sares_request;

/* Says what to wait for on `fd`, level-triggered; neither means to stop watching it. The
 * callback must not call into the client. */
typedef void sares_socket_fn(void *arg, int fd, bool readable, bool writable);

/* Flags for sares_client_options. */
enum {
    /* Talk unsigned to servers that have no key, instead of sending them nothing. */
    SARES_CLIENT_ALLOW_UNSIGNED = 1 << 0,
    SARES_CLIENT_TCP = 1 << 1,
    SARES_CLIENT_IPV4_ONLY = 1 << 2,
    SARES_CLIENT_IPV6_ONLY = 1 << 3,
    /* After a verified BADTIME, send that request once more, signed with the server's time. */
    SARES_CLIENT_RETRY_BADTIME = 1 << 4,
    /* Log at SARES_LOG_TRACE too. */
    SARES_CLIENT_TRACE = 1 << 5,
    /* The client needs no key now, because it will get them by GSS: see tkey.h. */
    SARES_CLIENT_NEGOTIATE = 1 << 6
};

/* Start from all zeros, which give the defaults. */
typedef struct sares_client_options {
    /* Up to 16 servers, separated by commas, each with an optional port: "192.0.2.1,[::1]:5300".
     * A link-local address takes its interface: "fe80::53%eth0". A host name is resolved once,
     * unsigned and without blocking, for the first request. NULL: the system's resolvers.
     *
     * For TLS, each is "dns+tls://ADDRESS[:PORT][?hostname=NAME]"; or else set `tls`. */
    const char *servers;

    /* Give one of `key_file`, `key` and `keyring`, unless a flag or verified TLS excuses it. */
    const char *key_file;
    const char *key_name; /* picks one of several keys in `key_file` */
    sares_key *key;
    sares_keyring *keyring;

    const char *resolv_conf; /* read in place of the system's file */
    const char *search;      /* domains, separated by commas or spaces. NULL: the system's */
    /* The address, and optionally the port, to send from; or one of each family, separated by a
     * comma. Servers of a family that has none are not reached. */
    const char *source;

    sares_socket_fn *on_socket; /* for the caller's event loop */
    void *socket_arg;
    sares_log_fn *log;
    void *log_arg;

    unsigned flags;
    uint16_t port; /* for servers given without one. 0: 53, or 853 for TLS */

    /* The bound on one exchange, retries included, from when it leaves the queue. 0: 5000. */
    uint32_t timeout_ms;
    /* How long to go on waiting for a genuine reply after one that failed verification, as every
     * reply to a wrong key does. It is stretched so that each server is tried. 0: until the
     * timeout, as RFC 8945 5.4 advises. */
    uint32_t grace_ms;
    /* Queries on the network at once, at most 2048; the rest queue. 0: 128. On a stream that has
     * 16 in flight, the next ones gather for up to 2 ms. */
    uint32_t max_in_flight;

    /* Unless NULL, every server is reached over TLS, with these settings. */
    const sares_tls_options *tls;

    uint64_t reserved[15];
} sares_client_options;

/* SARES_ENOKEY if the options have neither a key nor verified TLS, and do not allow unsigned
 * traffic. */
SARES_API sares_status sares_client_new(const sares_client_options *options, sares_client **client,
                                        sares_error *error);

/* Cancels every request and runs their callbacks. Called from a callback, it takes effect when
 * that returns. Takes NULL. */
SARES_API void sares_client_free(sares_client *client);

/* Ends `request` soon. Its callback gets SARES_ECANCELLED, unless the result was already in. */
SARES_API void sares_request_cancel(sares_request *request);

/* For the caller's event loop: the milliseconds until sares_client_process is due even if no socket
 * is ready, or -1 if nothing is. Ask again after any other call on the client. */
SARES_API int sares_client_timeout_ms(sares_client *client);

/* For the caller's event loop: handles a ready socket, or only the timers if `fd` is -1, and runs
 * the callbacks that are due. An error on the socket counts as readable. */
SARES_API sares_status sares_client_process(sares_client *client, int fd, bool readable,
                                            bool writable);

/* For programs without an event loop: waits for activity once, at most `timeout_ms` unless that is
 * negative, and handles it. Returns at once if no request is in progress. */
SARES_API sares_status sares_client_poll(sares_client *client, int timeout_ms);

/* For programs without an event loop: runs until no request is left. */
SARES_API sares_status sares_client_run(sares_client *client);

SARES_END_DECLS

#endif
