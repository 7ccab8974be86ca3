/* What a client holds. */
#ifndef SR_STATE_H
#define SR_STATE_H

#include "cares/ask.h"
#include "client/key_source.h"
#include "client/system.h"
#include "client/watch.h"
#include "crypto/digest.h"

typedef struct sr_exchange sr_exchange;

/* A way to carry exchanges, and the queue for it. Any of the functions may be NULL. */
typedef struct {
    size_t capacity;
    bool (*is_held)(sares_client *client); /* so that none may start just now */
    void (*start)(sr_exchange *exchange);
    void (*stop)(sr_exchange *exchange); /* lets go of an exchange that leaves */
    void (*wake)(sr_exchange *exchange); /* at its `wake_ms` */
    /* For a socket that is ready. Returns whether it is known to be the exchange's own. */
    bool (*process)(sr_exchange *exchange, int fd, bool readable, bool writable);
    sr_list waiting, active;
    size_t active_count;
} sr_lane;

typedef enum {
    SR_LANE_NAMES,
    SR_LANE_QUERIES,
    SR_LANE_KEYS, /* direct too, so that what waits for a key cannot crowd its negotiation out */
    SR_LANE_DIRECT,
    SR_LANE_PAUSES,
    SR_LANE_COUNT
} sr_lane_id;

struct sares_client {
    sr_seam *seam;
    sr_policy *policy;              /* the seam's */
    sr_servers servers;             /* empty until the names among them are resolved */
    struct sr_own_names *own_names; /* NULL unless there are any */
    bool servers_given;             /* and not the system's */
    unsigned flags;
    int64_t timeout_ms, grace_ms;
    sr_system system;
    char *resolv_conf;

    sr_channel *channel; /* the program's, or else opened for the first query */
    void (*on_asked)(sr_asking *asking, sares_status result); /* as sr_asking's `done` */
    int64_t asked_ms; /* when the lane of queries last started all that it could */

    sr_key_source *key_source;      /* NULL unless keys are negotiated */
    struct sr_validator *validator; /* NULL until DNSSEC is asked for */
    void (*free_validator)(struct sr_validator *validator);
    bool validates_all, anchors_failed;
    sr_hasher hasher; /* for HITs */

    sr_watch watch;
    sr_lane lanes[SR_LANE_COUNT];
    sr_list ended;
    size_t exchange_count;
    int64_t alarm_ms; /* no exchange needs attention before this */
    bool busy;        /* the event loop is on the stack */
    bool closing;
};

#endif
