/* Small, strict operations on strings. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Copies `from` into `size` bytes, cutting between UTF-8 characters. False if it had to cut. */
bool text_copy(char *to, size_t size, const char *from);

/* Whether the bytes are well-formed UTF-8 without a NUL. */
bool text_is_utf8(const char *text, size_t size);

/* Whether a string is well-formed UTF-8 without control characters. */
bool text_is_printable(const char *text);

/* Replaces each control character and each byte that is not UTF-8 with '?'. */
void text_make_printable(char *text);

/* Reads a whole string as a decimal integer from `min` to `max`. */
bool text_to_int(const char *text, int64_t min, int64_t max, int64_t *value);

/* Reads a whole string as a finite decimal number from `min` to `max`. */
bool text_to_double(const char *text, double min, double max, double *value);

/* The position of `text` among `names`, ignoring ASCII case, or -1. `text` may be NULL. */
int text_index(const char *text, const char *const *names, size_t count);

/* Removes white space from both ends, in place, and returns the new start. */
char *text_trim(char *text);

/* Writes 2 * size lower-case hexadecimal digits and a NUL. */
void text_hex(const uint8_t *data, size_t size, char *out);

/* Reads exactly 2 * size hexadecimal digits. */
bool text_unhex(const char *text, uint8_t *out, size_t size);
