/* Serial number arithmetic (RFC 1982), for zone serials and 32-bit times. */
#ifndef SR_SERIAL_H
#define SR_SERIAL_H

#include <stdbool.h>
#include <stdint.h>

/* How far `a` is ahead of `b`; negative if it is behind. */
static inline int64_t sr_serial_distance(uint32_t a, uint32_t b)
{
    uint32_t ahead = a - b;
    return ahead <= INT32_MAX ? (int64_t)ahead : (int64_t)ahead - ((int64_t)UINT32_MAX + 1);
}

static inline bool sr_serial_after(uint32_t a, uint32_t b)
{
    return sr_serial_distance(a, b) > 0;
}

#endif
