/* What sares-update prints about an update. */
#ifndef UPDATE_PRINT_H
#define UPDATE_PRINT_H

#include "sares-update/script.h"

#include <stdio.h>

/* Standard output, unless that is kept for JSON. */
FILE *text_output(const script *s);

/* The draft, and the verdict on the last update, laid out as nsupdate does. */
void print_draft(const script *s, FILE *out);
void print_answer(const script *s, FILE *out);

/* The line that scripts look for and then the cause, on standard error. */
void print_failure(const script *s, const sares_update_report *report, const sares_error *error);

/* With --json, the object for one update. `report` is NULL if no server was asked. */
void print_json(const script *s, const sares_update_report *report, const sares_error *error);

#endif
