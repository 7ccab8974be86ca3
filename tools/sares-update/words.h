/* Taking a line apart, in place. */
#ifndef UPDATE_WORDS_H
#define UPDATE_WORDS_H

#include <stdbool.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"

/* Ends the next word and steps `*rest` to the one after it. At the end the word is empty. */
static inline char *take_word(char **rest)
{
    char *word = *rest + strspn(*rest, BLANKS);
    char *end = word + strcspn(word, BLANKS);
    *rest = end + strspn(end, BLANKS);
    *end = '\0';
    return word;
}

static inline bool is_word(const char *word, const char *expected)
{
    return strcasecmp(word, expected) == 0;
}

#endif
