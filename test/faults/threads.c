/* One client to a thread, with keys in common. `test/run --threads` looks for races here. */
#include "faults/job.h"
#include "support/keyed.h"

#include <pthread.h>
#include <stdatomic.h>

/* More than the prepared MAC contexts that a key keeps. */
#define THREADS 12
#define QUERIES 200

typedef struct {
    pthread_t thread;
    job **jobs;
    size_t count;
    atomic_int *running;
} worker;

static void *run_each_kind(void *arg)
{
    worker *w = arg;
    for (size_t i = 0; i < w->count; i++)
        job_run(w->jobs[i]);
    atomic_fetch_sub_explicit(w->running, 1, memory_order_relaxed);
    return NULL;
}

static void *run_on_one_client(void *arg)
{
    worker *w = arg;
    bool open = job_open(w->jobs[0]);
    for (size_t i = 0; open && i < w->count; i++)
        if (job_start(w->jobs[i]) && i % 10 == 9)
            job_finish(w->jobs[i]);
    job_close(w->jobs[0]);
    atomic_fetch_sub_explicit(w->running, 1, memory_order_relaxed);
    return NULL;
}

static worker worker_for(size_t count, atomic_int *running)
{
    return (worker){.jobs = scratch(count * sizeof(job *)), .count = count, .running = running};
}

static void join_and_check(worker workers[THREADS])
{
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(workers[i].thread, NULL);
    for (size_t i = 0; i < THREADS; i++)
        for (size_t k = 0; k < workers[i].count; k++)
            CHECK_THAT(job_check(workers[i].jobs[k], "in a thread") == SARES_OK, "%s: %s",
                       workers[i].jobs[k]->kind->name, workers[i].jobs[k]->error.message);
}

/* The keyring holds the only reference, so whichever thread uses a key last frees it. */
static void rotate(sares_keyring *keyring, const char *server, const char *label)
{
    sares_key *key = load_key(label);
    CHECK_OK(sares_keyring_set(keyring, server, key, NULL));
    sares_key_free(key);
}

TEST(every_kind_of_request_runs_while_a_shared_keyring_rotates)
{
    sares_keyring *keyring;
    REQUIRE_OK(sares_keyring_new(NULL, &keyring));
    rotate(keyring, NULL, "sha256");
    atomic_int running = THREADS;
    worker workers[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = worker_for(job_kind_count, &running);
        for (size_t k = 0; k < job_kind_count; k++) {
            sares_client_options *options =
                &(workers[i].jobs[k] = job_new(&job_kinds[k]))->host->options;
            options->keyring = options->key_file ? keyring : NULL;
            options->key_file = NULL;
        }
    }
    for (size_t i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&workers[i].thread, NULL, run_each_kind, &workers[i]) == 0);
    do {
        rotate(keyring, NULL, "sha512");
        rotate(keyring, "127.0.0.1", "sha1");
        poll(NULL, 0, 1);
        rotate(keyring, NULL, "sha256");
        CHECK_OK(sares_keyring_remove(keyring, "127.0.0.1", NULL));
    } while (atomic_load_explicit(&running, memory_order_relaxed) > 0);
    join_and_check(workers);
    sares_keyring_free(keyring);
}

static void share_key(sares_key *key, const char *kind_name)
{
    job_kind unmanaged = *job_kind_named(kind_name);
    unmanaged.configure = NULL;
    uint64_t verified = sares_key_count(key, SARES_OK);
    atomic_int running = THREADS;
    worker workers[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = worker_for(QUERIES, &running);
        for (size_t k = 0; k < QUERIES; k++) {
            workers[i].jobs[k] = job_new(&unmanaged);
            workers[i].jobs[k]->host = workers[i].jobs[0]->host;
        }
        sares_client_options *options = &workers[i].jobs[0]->host->options;
        options->key_file = NULL;
        options->key = key;
    }
    for (size_t i = 0; i < THREADS; i++)
        REQUIRE(pthread_create(&workers[i].thread, NULL, run_on_one_client, &workers[i]) == 0);
    join_and_check(workers);
    CHECK(sares_key_count(key, SARES_OK) - verified >= (uint64_t)THREADS * QUERIES);
    sares_key_free(key);
}

TEST(busy_threads_share_one_hmac_key)
{
    share_key(load_key("sha256"), "query, UDP");
}

TEST(busy_threads_share_one_gss_key)
{
    sares_key *key;
    REQUIRE_OK(negotiate_with("KEYED", GSS_OPTIONS(.gss_service = "ns.dyn.test"), &key));
    share_key(key, "managed key, GSS");
}
