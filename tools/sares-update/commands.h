/* nsupdate's command language. */
#ifndef UPDATE_COMMANDS_H
#define UPDATE_COMMANDS_H

#include "sares-update/script.h"

extern const char command_help[];

/* Fails only if the line is at fault, not if an update does. */
sares_status run_command(script *s, char *line, sares_error *error);

#endif
