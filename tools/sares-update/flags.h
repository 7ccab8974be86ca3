/* nsupdate's command line, and what sares-update adds to it. */
#ifndef UPDATE_FLAGS_H
#define UPDATE_FLAGS_H

#include "sares-update/script.h"

/* Gives `s`, which is all zeros, its first state and its key. Exits after --help, -V, -T and -P. */
sares_status read_flags(script *s, int argc, char **argv, sares_error *error);

#endif
