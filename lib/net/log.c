#include "net/log.h"

#include "net/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define WARNINGS_PER_SECOND 10
#define LINE_MAX_LEN 1024
#define LEFT_OUT_NOTE_MAX 64

void sr_log_trace(sr_log *log, const char *format, ...)
{
    if (!sr_log_traces(log))
        return;
    char line[LINE_MAX_LEN];
    va_list args;
    va_start(args, format);
    sr_vformat_printable(line, sizeof line, format, args);
    va_end(args);
    log->callback(log->arg, SARES_LOG_TRACE, line);
}

static bool admit_warning(sr_log *log)
{
    if (log->callback == NULL)
        return false;
    int64_t now_ms = sr_monotonic_ms();
    if (now_ms >= log->window_end_ms) {
        log->window_end_ms = now_ms + 1000;
        log->in_window = 0;
    }
    if (log->in_window == WARNINGS_PER_SECOND) {
        log->left_out++;
        return false;
    }
    log->in_window++;
    return true;
}

void sr_log_warning(sr_log *log, const char *format, ...)
{
    if (!admit_warning(log))
        return;
    char line[LINE_MAX_LEN + LEFT_OUT_NOTE_MAX];
    va_list args;
    va_start(args, format);
    sr_vformat_printable(line, LINE_MAX_LEN, format, args);
    va_end(args);
    if (log->left_out > 0)
        snprintf(line + strlen(line), LEFT_OUT_NOTE_MAX, " [%" PRIu64 " earlier warnings left out]",
                 log->left_out);
    log->left_out = 0;
    log->callback(log->arg, SARES_LOG_WARNING, line);
}

void sr_log_failure(sr_log *log, const sr_failure *failure)
{
    if (log->callback == NULL)
        return;
    sares_error error;
    sr_failure_describe(failure, &error);
    sr_log_warning(log, "%s", error.message);
}
