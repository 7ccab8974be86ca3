/* A HIP initiator's lookups in a libuv loop: where to send I1, and to which tag.
 * Usage: libuv SERVER KEYFILE NAME... */
#include <sares/sares.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

#define SOCKETS_MAX 1024

static sares_client *client;
static uv_timer_t timer;
static uv_poll_t *watchers[SOCKETS_MAX];
static int failures;

static void on_timer(uv_timer_t *handle);

/* After every call on the client. */
static void set_timer(void)
{
    int timeout_ms = sares_client_timeout_ms(client);
    if (timeout_ms >= 0)
        uv_timer_start(&timer, on_timer, (uint64_t)timeout_ms, 0);
    else
        uv_stop(timer.loop);
}

static void on_timer(uv_timer_t *handle)
{
    (void)handle;
    sares_client_process(client, -1, false, false);
    set_timer();
}

static void on_ready(uv_poll_t *watcher, int status, int events)
{
    uv_os_fd_t fd = -1;
    uv_fileno((uv_handle_t *)watcher, &fd);
    /* libuv stops a watcher whose socket has an error, but sares may go on using that socket. */
    if (status < 0)
        uv_poll_start(watcher, UV_READABLE, on_ready);
    sares_client_process(client, fd, status < 0 || (events & UV_READABLE), events & UV_WRITABLE);
    set_timer();
}

static void free_watcher(uv_handle_t *watcher)
{
    free(watcher);
}

/* A socket that cannot be watched makes its requests time out. */
static void on_socket(void *loop, int fd, bool readable, bool writable)
{
    if (fd >= SOCKETS_MAX)
        return;
    if (watchers[fd] == NULL && (watchers[fd] = malloc(sizeof(uv_poll_t))) != NULL)
        uv_poll_init(loop, watchers[fd], fd);
    if (watchers[fd] != NULL && (readable || writable)) {
        uv_poll_start(watchers[fd], (readable ? UV_READABLE : 0) | (writable ? UV_WRITABLE : 0),
                      on_ready);
    } else if (watchers[fd] != NULL) {
        uv_close((uv_handle_t *)watchers[fd], free_watcher);
        watchers[fd] = NULL;
    }
}

static void print_targets(const sares_hip_record *record, const sares_host *host)
{
    for (size_t i = 0; i < host->address_count; i++)
        printf("I1 for %s to %s\n", record->hit_text, host->addresses[i].text);
}

static void report_failure(const char *name, const sares_error *error)
{
    fprintf(stderr, "%s: %s\n", name, error->message);
    failures++;
}

static void on_result(void *name, sares_status status, sares_hip_result *hip,
                      const sares_error *error)
{
    if (status != SARES_OK) {
        report_failure(name, error);
        return;
    }
    for (size_t i = 0; i < hip->record_count; i++) {
        const sares_hip_record *record = hip->records[i];
        for (size_t j = 0; j < record->rvs_count; j++)
            print_targets(record, record->rvs[j]);
        if (record->rvs_count == 0)
            print_targets(record, hip->owner);
    }
    sares_hip_result_free(hip);
}

int main(int argc, char **argv)
{
    if (argc < 4)
        return 2;
    uv_loop_t *loop = uv_default_loop();
    sares_client_options options = {
        .servers = argv[1], .key_file = argv[2], .on_socket = on_socket, .socket_arg = loop};
    sares_error error;
    if (sares_client_new(&options, &client, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int i = 3; i < argc; i++)
        if (sares_hip_lookup_start(client, argv[i], SARES_HIP_STRICT, on_result, argv[i], NULL,
                                   &error))
            report_failure(argv[i], &error);
    uv_timer_init(loop, &timer);
    set_timer();
    uv_run(loop, UV_RUN_DEFAULT);

    sares_client_free(client);
    uv_close((uv_handle_t *)&timer, NULL);
    uv_run(loop, UV_RUN_DEFAULT);
    uv_loop_close(loop);
    return failures > 0;
}
