/* JSON output, one top-level value to a line. `key` is NULL outside an object. */
#ifndef TOOLS_JSON_H
#define TOOLS_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Between top-level values: sends what follows to `stream`. NULL is standard output, the default.
 */
void json_redirect(FILE *stream);

void json_open(const char *key, char bracket);
void json_close(char bracket);

/* NULL gives null. Octets outside printable ASCII become \DDD, as in a zone file. */
void json_text(const char *key, const char *text);

/* Like json_text, but line ends and tabs keep their meaning. */
void json_lines(const char *key, const char *text);

void json_number(const char *key, int64_t number);
void json_bool(const char *key, bool value);

#endif
