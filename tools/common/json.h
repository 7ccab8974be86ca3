/* JSON on standard output, one top-level value to a line. `key` is NULL outside an object. */
#ifndef TOOLS_JSON_H
#define TOOLS_JSON_H

#include <stdbool.h>
#include <stdint.h>

void json_open(const char *key, char bracket);
void json_close(char bracket);

/* NULL gives null. Octets outside printable ASCII become \DDD, as in a zone file. */
void json_text(const char *key, const char *text);
void json_number(const char *key, int64_t number);
void json_bool(const char *key, bool value);

#endif
