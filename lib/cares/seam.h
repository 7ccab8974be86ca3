/* The seam: c-ares's socket functions, replaced by ones that run each socket as a session. c-ares
 * rewrites messages on their way in and out, so this is the only place where the bytes on the wire
 * can be signed and verified. This is the state that its parts share. */
#ifndef SR_SEAM_H
#define SR_SEAM_H

#include "base/list.h"
#include "net/policy.h"

#include <pthread.h>
#include <sares/attach.h>

#define SR_ASK_BUCKETS 256

typedef struct sares_attachment sr_seam;

struct sares_attachment {
    sr_policy policy;
    bool is_programs; /* it is on a program's channel, so threads may share it */
    pthread_mutex_t lock;
    sr_failure latest; /* what c-ares cannot tell whoever called it */

    /* For sockets.c. */
    sr_servers servers; /* those that c-ares knows by sr_channel_alias */
    sr_list sockets;

    /* For ask.c. */
    sr_list asks[SR_ASK_BUCKETS], unsent_asks;
    size_t ask_count;
    uint64_t ask_serial;
};

sares_status sr_seam_new(const sares_client_options *options, sr_seam **seam, sares_error *error);

/* These keep errno. */
void sr_seam_lock(sr_seam *seam);
void sr_seam_unlock(sr_seam *seam);

#endif
