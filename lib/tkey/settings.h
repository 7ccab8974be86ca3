/* A caller's TKEY options, checked and copied so that they outlive the call. */
#ifndef SR_TKEY_SETTINGS_H
#define SR_TKEY_SETTINGS_H

#include "auth/key.h"
#include "base/arena.h"

#include <sares/tkey.h>

typedef struct {
    sares_tkey_options options; /* with its defaults filled in; `algorithm` is a key file's name */
    uint8_t wire_algorithm[SARES_NAME_MAX];
    sr_arena arena;
} sr_tkey_settings;

/* sr_tkey_settings_clear is due either way. */
sares_status sr_tkey_settings_init(sr_tkey_settings *settings, const sares_tkey_options *options,
                                   sares_error *error);
void sr_tkey_settings_clear(sr_tkey_settings *settings);

#endif
