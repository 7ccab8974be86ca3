#include "sares-register/watch.h"

#include "common/clock.h"
#include "sares-register/interfaces.h"

#include <poll.h>
#include <signal.h>
#include <unistd.h>

/* Long enough for one address to replace another, so that a single update does both. */
#define SETTLE_MS 200
#define FIRST_RETRY_MS 1000
#define LAST_RETRY_MS 60000

typedef struct {
    registration *registration;
    int news_fd;
    bool begun;           /* an interface has had an address */
    record_set addresses; /* those of the last attempt */
    int backoff_ms;       /* 0 if that succeeded */
    int64_t retry_at_ms;
} watcher;

static int stop_pipe[2];

static void note_stop(int number)
{
    ssize_t written = write(stop_pipe[1], &number, 1);
    (void)written;
}

/* The first signal lets an attempt finish, and the second does not. */
static sares_status catch_stop_signals(sares_error *error)
{
    if (pipe(stop_pipe) != 0)
        return set_error(error, SARES_ENETWORK, "cannot make a pipe");
    const struct sigaction action = {.sa_handler = note_stop,
                                     .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    return SARES_OK;
}

/* The spread keeps hosts that lost their server together from returning together. */
static void back_off(watcher *w)
{
    w->backoff_ms = w->backoff_ms == 0 ? FIRST_RETRY_MS : 2 * w->backoff_ms;
    if (w->backoff_ms > LAST_RETRY_MS)
        w->backoff_ms = LAST_RETRY_MS;
    int64_t now_ms = monotonic_ms();
    w->retry_at_ms = now_ms + w->backoff_ms - now_ms % (w->backoff_ms / 4);
}

/* Waits for news or for the next retry. False if it is time to stop. */
static bool await_work(const watcher *w)
{
    struct pollfd fds[] = {{.fd = stop_pipe[0], .events = POLLIN},
                           {.fd = w->news_fd, .events = POLLIN}};
    int64_t left_ms = w->retry_at_ms - monotonic_ms();
    poll(fds, COUNT(fds), w->backoff_ms == 0 ? -1 : left_ms > 0 ? (int)left_ms : 0);
    return poll(fds, 1, fds[1].revents != 0 ? SETTLE_MS : 0) == 0;
}

/* Until an interface has had an address, the name is left as it is: the host may be starting, or
 * the interface misspelt. */
static bool is_due(watcher *w, const record_set *addresses, size_t from_interfaces)
{
    bool changed = !w->begun || !set_equal(addresses, &w->addresses);
    w->begun |= from_interfaces > 0;
    if (changed)
        w->backoff_ms = 0;
    return w->begun && (changed || (w->backoff_ms > 0 && monotonic_ms() >= w->retry_at_ms));
}

/* Returns an exit code if there is no use in going on, and otherwise 0. */
static int catch_up(watcher *w, bool first)
{
    account *a = &w->registration->account;
    const settings *s = a->settings;
    record_set addresses = {0};
    const char *missing = NULL;
    sares_error error;
    interfaces_drain(w->news_fd);
    sares_status status = interfaces_read(s, &addresses, &missing, &error);
    size_t from_interfaces = addresses.count;
    set_add_all(&addresses, &s->addresses);
    if (first && status == SARES_OK && missing != NULL)
        say("warning: there is no interface %s yet", missing);

    if (status != SARES_OK || set_check(&addresses, &error) != SARES_OK) {
        account_failure(a, NULL, &error);
        set_clear(&addresses);
    } else if (is_due(w, &addresses, from_interfaces)) {
        set_clear(&w->addresses);
        w->addresses = addresses;
        register_host(w->registration, &addresses);
    } else {
        set_clear(&addresses);
        return 0;
    }
    bool hopeless = a->name_taken || (first && a->exit_code == EXIT_USAGE);
    int code = account_close(a);
    if (code == 0)
        w->backoff_ms = 0;
    else
        back_off(w);
    return hopeless ? code : 0;
}

int watch(registration *r)
{
    watcher w = {.registration = r};
    sares_error error;
    if (catch_stop_signals(&error) != SARES_OK ||
        interfaces_subscribe(&w.news_fd, &error) != SARES_OK) {
        account_failure(&r->account, NULL, &error);
        return account_close(&r->account);
    }
    int code = catch_up(&w, true);
    while (code == 0 && !output_failed() && await_work(&w))
        code = catch_up(&w, false);
    close(w.news_fd);
    set_clear(&w.addresses);
    return code;
}
