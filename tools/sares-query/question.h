/* What the command line asks for. */
#ifndef SARES_QUERY_QUESTION_H
#define SARES_QUERY_QUESTION_H

#include "common/options.h"

typedef struct {
    common_options options;
    char name[SARES_NAME_TEXT_MAX]; /* with the final dot; empty until it is known */
    uint16_t type;
    unsigned query_flags;
    sares_transfer_options transfer;
    const char *output_path; /* NULL: standard output */
    bool data_only;
} question;

/* Exits after --help and --version. options_clear is due either way. */
sares_status question_parse(question *q, int argc, char **argv, sares_error *error);

bool is_transfer(const question *q);

#endif
