/* Every kind of request behind one interface, so that each fault is tried on all of them. Only
 * job_new, job_check and check_all_signed assert or use scratch memory; the rest suit any thread.
 */
#ifndef TEST_JOB_H
#define TEST_JOB_H

#define CARES_NO_DEPRECATED
#include "support/fixtures.h"

#include <ares.h>
#include <poll.h>

typedef struct job job;

typedef struct {
    const char *name;
    const char *server;
    const char *subject; /* the name asked about. NULL: a new one in dyn.test */
    const char *right;   /* the result, as the kind's callbacks put it */
    sares_status (*start)(job *j);
    sares_status (*configure)(job *j); /* for a new client; may be NULL */
    unsigned flags;                    /* the client's */
    sares_tkey_mode mode;
    bool attached; /* it uses a channel, and no client */
    bool sig0;
    bool tls;
    bool by_name; /* the client is given its server so */
} job_kind;

extern const job_kind job_kinds[];
extern const size_t job_kind_count;

const job_kind *job_kind_named(const char *name);

#define EACH_KIND(kind)                                                                            \
    for (const job_kind *(kind) = job_kinds; (kind) < job_kinds + job_kind_count; (kind)++)

/* What jobs run on: a client, or a channel with its attachment. */
typedef struct {
    sares_client_options options; /* may be changed before job_open */
    sares_client *client;
    ares_channel channel;
    sares_attachment *attachment;
    struct pollfd sockets[8]; /* the channel's */
    bool closed;
} job_host;

struct job {
    const job_kind *kind;
    job_host *host; /* jobs of one kind may share one */
    const char *subject, *anchor_file;
    sares_key *rsa; /* borrowed: the responder's pair */
    /* Runs inside each of the job's callbacks. `calls` tells whether it has ended. */
    void (*inside)(job *j);
    void *arg;

    sares_request *request; /* while it can be cancelled */
    bool started;
    int calls;
    sares_error error;
    sares_outcome outcome;
    char result[512];
};

/* The job and its host are scratch memory. */
job *job_new(const job_kind *kind);

/* On failure these two leave the cause in `error`. job_close is due either way. */
bool job_open(job *j);
bool job_start(job *j);

/* Waits for activity once and handles it. False if nothing was left to wait for. */
bool job_step(job *j);
void job_finish(job *j);

/* On a channel, this cancels every job. */
void job_cancel(job *j);
void job_close(job *j);

/* Opens, starts, finishes and closes. */
void job_run(job *j);

/* Checks that the callback ran once if the job started, that a success has the right result, and
 * that an update's outcome agrees with the zone. Returns the cause of failure, or SARES_OK. */
sares_status job_check(const job *j, const char *context);

/* Checks the log of the kind's server for requests that were not signed. */
void check_all_signed(const job_kind *kind);

/* For the kinds' callbacks. */
void job_note(job *j, const char *format, ...) __attribute__((format(printf, 2, 3)));
void job_end(job *j, const sares_error *error);

size_t open_descriptors(void);

#endif
