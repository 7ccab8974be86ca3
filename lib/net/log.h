/* Passing messages to the log callback, at a rate that a flood of forgeries cannot raise. */
#ifndef SR_LOG_H
#define SR_LOG_H

#include "base/error.h"
#include "net/failure.h"

#include <sares/log.h>

typedef struct {
    sares_log_fn *callback;
    void *arg;
    bool trace;
    int64_t window_end_ms;
    unsigned in_window;
    uint64_t left_out;
} sr_log;

static inline bool sr_log_traces(const sr_log *log)
{
    return log->trace && log->callback != NULL;
}

void sr_log_trace(sr_log *log, const char *format, ...) SR_PRINTF(2, 3);
void sr_log_warning(sr_log *log, const char *format, ...) SR_PRINTF(2, 3);
void sr_log_failure(sr_log *log, const sr_failure *failure);

#endif
