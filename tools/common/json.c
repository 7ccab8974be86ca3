#include "common/json.h"

#include <inttypes.h>

static unsigned depth;
static bool needs_comma;
static FILE *redirected;

void json_redirect(FILE *stream)
{
    redirected = stream;
}

static FILE *out(void)
{
    return redirected != NULL ? redirected : stdout;
}

static void put(const char *text)
{
    for (FILE *stream = out(); *text != '\0'; text++)
        putc_unlocked(*text, stream);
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
    putc_unlocked(bracket, out());
    needs_comma = false;
    depth++;
}

void json_close(char bracket)
{
    putc_unlocked(bracket, out());
    needs_comma = --depth > 0;
    if (depth == 0)
        put("\n");
}

static bool is_plain(char c)
{
    return c >= ' ' && c <= '~' && c != '"' && c != '\\';
}

static void put_string(const char *key, const char *text, bool keep_layout)
{
    begin_value(key);
    put(text != NULL ? "\"" : "null");
    if (text == NULL)
        return;
    while (*text != '\0') {
        size_t plain = 0;
        while (is_plain(text[plain]))
            plain++;
        fwrite(text, 1, plain, out());
        text += plain;
        if (*text == '"' || *text == '\\')
            fprintf(out(), "\\%c", *text++);
        else if (keep_layout && (*text == '\n' || *text == '\t'))
            put(*text++ == '\n' ? "\\n" : "\\t");
        else if (*text != '\0')
            fprintf(out(), "\\\\%03u", (unsigned char)*text++);
    }
    put("\"");
}

void json_text(const char *key, const char *text)
{
    put_string(key, text, false);
}

void json_lines(const char *key, const char *text)
{
    put_string(key, text, true);
}

void json_number(const char *key, int64_t number)
{
    begin_value(key);
    fprintf(out(), "%" PRId64, number);
}

void json_bool(const char *key, bool value)
{
    begin_value(key);
    put(value ? "true" : "false");
}
