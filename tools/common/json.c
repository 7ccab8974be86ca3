#include "common/json.h"

#include <inttypes.h>
#include <stdio.h>

static unsigned depth;
static bool needs_comma;

static void put(const char *text)
{
    for (; *text != '\0'; text++)
        putc_unlocked(*text, stdout);
}

static void begin_value(const char *key)
{
    if (needs_comma)
        put(", ");
    needs_comma = true;
    if (key != NULL) {
        put("\"");
        put(key);
        put("\": ");
    }
}

void json_open(const char *key, char bracket)
{
    begin_value(key);
    putc_unlocked(bracket, stdout);
    needs_comma = false;
    depth++;
}

void json_close(char bracket)
{
    putc_unlocked(bracket, stdout);
    needs_comma = --depth > 0;
    if (depth == 0)
        put("\n");
}

static bool is_plain(char c)
{
    return c >= ' ' && c <= '~' && c != '"' && c != '\\';
}

void json_text(const char *key, const char *text)
{
    begin_value(key);
    put(text != NULL ? "\"" : "null");
    if (text == NULL)
        return;
    while (*text != '\0') {
        size_t plain = 0;
        while (is_plain(text[plain]))
            plain++;
        fwrite(text, 1, plain, stdout);
        text += plain;
        if (*text == '"' || *text == '\\')
            printf("\\%c", *text++);
        else if (*text != '\0')
            printf("\\\\%03u", (unsigned char)*text++);
    }
    put("\"");
}

void json_number(const char *key, int64_t number)
{
    begin_value(key);
    printf("%" PRId64, number);
}

void json_bool(const char *key, bool value)
{
    begin_value(key);
    put(value ? "true" : "false");
}
