/* Filling in a sares_error. */
#ifndef SR_ERROR_H
#define SR_ERROR_H

#include <sares/status.h>
#include <stdarg.h>

#define SR_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define SR_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Formats into `text`, cutting what does not fit. Octets outside printable ASCII become \DDD. */
void sr_vformat_printable(char *text, size_t size, const char *format, va_list args)
    SR_PRINTF(3, 0);

/* Resets `error`, which may be NULL, to `status` and a message. Arguments may point into it. */
void sr_error_set(sares_error *error, sares_status status, const char *format, ...) SR_PRINTF(3, 4);

/* Rewrites the message alone. Arguments may point into it, which is how context is added. */
void sr_error_reword(sares_error *error, const char *format, ...) SR_PRINTF(2, 3);

/* sr_error_set as an expression that yields `status`, which it evaluates twice. A macro lets the
 * compiler and the analyser see which value is returned. */
#define SR_FAIL(error, status, ...) (sr_error_set(error, status, __VA_ARGS__), (status))

/* Fails with the status's standard text. */
static inline sares_status sr_fail_plain(sares_error *error, sares_status status)
{
    return SR_FAIL(error, status, "%s", sares_status_text(status));
}

/* Passes `status` on, with its standard text if it is a failure. */
static inline sares_status sr_fail_if(sares_status status, sares_error *error)
{
    return status == SARES_OK ? status : sr_fail_plain(error, status);
}

/* A thread-safe strerror. Returns `text`. */
#define SR_ERRNO_TEXT_MAX 96
const char *sr_errno_text(int number, char text[SR_ERRNO_TEXT_MAX]);

#endif
