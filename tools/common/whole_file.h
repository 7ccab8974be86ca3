/* A file that appears whole or not at all. One is open at a time: a signal handler removes it. */
#ifndef TOOLS_WHOLE_FILE_H
#define TOOLS_WHOLE_FILE_H

#include <sares/sares.h>
#include <stdio.h>

typedef enum {
    /* A replaced file keeps its mode. A device or a pipe is written as the data comes. */
    FILE_PLAIN,
    /* Mode 0600, and never over an existing file, even one that appears meanwhile. */
    FILE_SECRET,
    /* Mode 0600, in place of any regular file. */
    FILE_SECRET_FORCED
} file_policy;

/* Borrows `path`, and lends `stream`, until whole_file_commit or whole_file_discard. A symbolic
 * link stays, and its target is replaced. */
sares_status whole_file_open(const char *path, file_policy policy, FILE **stream,
                             sares_error *error);

/* Syncs the file and puts it in place, or else discards it. */
sares_status whole_file_commit(sares_error *error);

/* Harmless if no file is open. */
void whole_file_discard(void);

/* Describes errno after a failed write. The run is given up, so the status is SARES_ECANCELLED. */
sares_status write_error(const char *path, sares_error *error);

#endif
