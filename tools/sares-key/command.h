/* The commands. Each is a file of its own, and a row of the table in main.c. */
#ifndef SARES_KEY_COMMAND_H
#define SARES_KEY_COMMAND_H

#include "common/options.h"

/* Reads its arguments with command_parse, prints its result or failure, and returns the exit code.
 * The caller clears `options`, and discards any file left open. */
typedef int command_fn(common_options *options, int argc, char **argv);

command_fn command_generate, command_convert, command_check, command_negotiate, command_delete,
    command_hip, command_ds;

/* options_parse, which then wants from `least` to `most` operands. */
sares_status command_parse(common_options *options, const tool_syntax *syntax, size_t least,
                           size_t most, int argc, char **argv, sares_error *error);

/* options_load_key, for a command that cannot do without a key from -k or -y. */
sares_status command_need_key(common_options *options, sares_error *error);

/* Reports a failure about the key called `name`, which may be NULL. Returns the exit code. */
int command_fail(const common_options *options, const char *name, const sares_error *error);

#endif
