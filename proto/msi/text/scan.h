/* Reading words and numbers from "plain" text: upper-case ASCII, in which each run of white space
 * is one space or one LF, a degree sign is '^' and any other foreign character is '?'. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A newly allocated plain copy of `size` bytes of UTF-8. */
char *scan_plain(const char *text, size_t size);

static inline bool scan_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool scan_is_letter(char c)
{
    return c >= 'A' && c <= 'Z';
}

static inline bool scan_is_alnum(char c)
{
    return scan_is_digit(c) || scan_is_letter(c);
}

static inline bool scan_is_blank(char c)
{
    return c == ' ' || c == '\n';
}

/* What receivers print for a character that they lost. */
static inline bool scan_is_lost(char c)
{
    return c == '*' || c == '_';
}

/* Past the blank at `at`, if there is one. */
static inline const char *scan_skip(const char *at)
{
    return at + scan_is_blank(*at);
}

/* Moves past a blank and the first of `phrases` ("ONE|OR ANOTHER") that comes next. A space in a
 * phrase stands for a blank or none, and a phrase does not end within a word. */
bool scan_take(const char **at, const char *phrases);

/* The same test, without moving. */
bool scan_sees(const char *at, const char *phrases);

/* The end of an occurrence of one of `phrases`, tried in order, that has none of `not_after` as the
 * word before it and none of `not_before` behind it; or NULL. Either may be "". */
const char *scan_find(const char *text, const char *phrases, const char *not_after,
                      const char *not_before);

/* Whether the word or mark before `at` is one of `words`. */
bool scan_follows(const char *text, const char *at, const char *words);

/* Moves past a blank and a whole run of `least` to `most` (at most 9) digits. */
bool scan_number(const char **at, int least, int most, int *value);

/* Whether the text starts in this shape: 'A' is any letter, '9' any digit, the rest themselves. */
bool scan_shape(const char *at, const char *shape);

/* Past the word, number or single mark at `at`, which is not the end. */
const char *scan_next(const char *at);
