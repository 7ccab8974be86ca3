/* Requests are cancelled, and their clients freed, at every stage and from inside callbacks. */
#include "faults/heap.h"
#include "faults/job.h"

#define CROWD 24
#define SEEDS 6

typedef void action_fn(job *j);

static size_t cut_short; /* a result that is already in may win instead */

static void check_ending(const job *j, bool disturbed, const char *context)
{
    sares_status cause = job_check(j, context);
    CHECK_THAT(cause == SARES_OK || (disturbed && cause == SARES_ECANCELLED), "%s, %s: %s",
               j->kind->name, context, j->error.message);
}

typedef struct {
    job *target;
    action_fn *action;
} order;

static void carry_out(void *arg, sares_status status, sares_reply *reply, const sares_error *error)
{
    (void)status, (void)error;
    const order *o = arg;
    sares_reply_free(reply);
    o->action(o->target);
}

/* A query that is cancelled at once has its callback run in the next step. */
static void act_from_a_callback(job *j, action_fn *action)
{
    order *o = scratch(sizeof *o);
    *o = (order){j, action};
    sares_request *request;
    REQUIRE_OK(sares_query_start(j->host->client, "ns.dyn.test", SARES_TYPE_A, 0, carry_out, o,
                                 &request, NULL));
    sares_request_cancel(request);
}

/* Returns whether the job was still in progress after `steps` steps. */
static bool interrupt(const job_kind *kind, int steps, action_fn *action, bool from_callback)
{
    job *j = job_new(kind);
    long blocks = heap_blocks(HEAP_SARES);
    size_t descriptors = open_descriptors();
    REQUIRE(job_open(j) && job_start(j));
    for (int i = 0; i < steps && j->calls == 0; i++)
        job_step(j);
    bool in_progress = j->calls == 0;
    if (from_callback)
        act_from_a_callback(j, action);
    else
        action(j);
    job_finish(j);
    job_close(j);
    check_ending(j, in_progress, format("after %d steps", steps));
    cut_short += j->error.cause == SARES_ECANCELLED;
    CHECK_INT(heap_blocks(HEAP_SARES), blocks);
    CHECK_INT(open_descriptors(), descriptors);
    return in_progress;
}

static void interrupt_at_every_stage(action_fn *action)
{
    cut_short = 0;
    EACH_KIND (kind) {
        for (int from_callback = 0; from_callback <= !kind->attached; from_callback++)
            for (int steps = 0; interrupt(kind, steps, action, from_callback);)
                steps++;
        check_all_signed(kind);
    }
    CHECK(cut_short > job_kind_count);
}

TEST(every_request_is_cancelled_at_every_stage)
{
    interrupt_at_every_stage(job_cancel);
}

TEST(the_client_is_freed_at_every_stage)
{
    interrupt_at_every_stage(job_close);
}

typedef struct {
    action_fn *action;
    int callbacks_before;
} countdown;

static void count_down(job *j)
{
    countdown *c = j->arg;
    if (c->callbacks_before-- == 0)
        c->action(j);
}

/* A transfer has a callback for each record. c-ares does not allow this of a channel. */
TEST(a_request_cancels_itself_or_frees_the_client_in_each_of_its_callbacks)
{
    action_fn *const actions[] = {job_cancel, job_close};
    EACH_KIND (kind) {
        for (size_t i = 0; i < COUNT(actions) && !kind->attached; i++) {
            for (int before = 0, acted = true; acted; before++) {
                countdown c = {actions[i], before};
                job *j = job_new(kind);
                j->inside = count_down;
                j->arg = &c;
                job_run(j);
                acted = c.callbacks_before < 0;
                check_ending(j, acted, format("in callback %d", before));
            }
        }
    }
}

/* Jobs on one client, which share its queue, its negotiation and its chain of trust. */
typedef struct {
    job *jobs[CROWD];
    bool cancelled[CROWD];
    size_t started;
    unsigned seed;
    bool may_close, closed_early;
} crowd;

static void stir(job *any)
{
    crowd *c = any->arg;
    int roll = rand_r(&c->seed) % 32;
    size_t chosen = (size_t)rand_r(&c->seed) % c->started;
    if (any->host->closed)
        return;
    if (roll == 0 && c->may_close) {
        c->closed_early = true;
        job_close(any);
    } else if (roll < 8) {
        c->cancelled[chosen] = true;
        job_cancel(c->jobs[chosen]);
    } else if (roll < 20 && c->started < CROWD) {
        CHECK(job_start(c->jobs[c->started++]));
    }
}

static void stir_crowd(const job_kind *kind, unsigned seed)
{
    crowd c = {.seed = seed, .may_close = seed % 2};
    for (size_t i = 0; i < CROWD; i++) {
        c.jobs[i] = job_new(kind);
        c.jobs[i]->host = c.jobs[0]->host;
        c.jobs[i]->inside = stir;
        c.jobs[i]->arg = &c;
    }
    long blocks = heap_blocks(HEAP_SARES);
    job *first = c.jobs[0];
    first->host->options.max_in_flight = 1 + seed % 3;
    REQUIRE(job_open(first));
    while (c.started < CROWD / 3)
        REQUIRE(job_start(c.jobs[c.started++]));
    while (job_step(first))
        stir(first);
    job_close(first);
    for (size_t i = 0; i < c.started; i++)
        check_ending(c.jobs[i], c.cancelled[i] || c.closed_early,
                     format("seed %u, job %zu", seed, i));
    CHECK_INT(heap_blocks(HEAP_SARES), blocks);
}

TEST(cancelling_some_of_a_crowd_leaves_the_rest_unharmed)
{
    EACH_KIND (kind)
        for (unsigned seed = 0; seed < SEEDS && !kind->attached; seed++)
            stir_crowd(kind, seed + SEEDS * (unsigned)(kind - job_kinds));
}
