#include "common/util/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The length of the UTF-8 character at `text`, or 0 if there is none (RFC 3629, section 4). */
static size_t character_length(const char *text, size_t size)
{
    const uint8_t *bytes = (const uint8_t *)text;
    uint8_t lead = bytes[0];
    if (lead < 0x80)
        return lead ? 1 : 0;
    size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || length > size)
        return 0;
    uint8_t low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    uint8_t high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (bytes[1] < low || bytes[1] > high)
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

/* As character_length, but 0 for the C0 and C1 controls too. */
static size_t printable_length(const char *text, size_t size)
{
    const uint8_t *bytes = (const uint8_t *)text;
    size_t length = character_length(text, size);
    bool control =
        bytes[0] < 0x20 || bytes[0] == 0x7F || (length == 2 && bytes[0] == 0xC2 && bytes[1] < 0xA0);
    return control ? 0 : length;
}

/* How many leading bytes are characters that `measure` accepts. */
static size_t good_prefix(const char *text, size_t size, size_t (*measure)(const char *, size_t))
{
    size_t at = 0;
    while (at < size) {
        size_t length = measure(text + at, size - at);
        if (!length)
            break;
        at += length;
    }
    return at;
}

bool text_copy(char *to, size_t size, const char *from)
{
    size_t length = strnlen(from, size);
    bool fits = length < size;
    if (!fits) {
        length = size - 1;
        while (length && ((uint8_t)from[length] & 0xC0) == 0x80)
            length--;
    }
    memmove(to, from, length);
    to[length] = '\0';
    return fits;
}

bool text_is_utf8(const char *text, size_t size)
{
    return good_prefix(text, size, character_length) == size;
}

bool text_is_printable(const char *text)
{
    size_t size = strlen(text);
    return good_prefix(text, size, printable_length) == size;
}

void text_make_printable(char *text)
{
    size_t size = strlen(text);
    for (size_t at = 0; (at += good_prefix(text + at, size - at, printable_length)) < size;)
        text[at] = '?';
}

bool text_to_int(const char *text, int64_t min, int64_t max, int64_t *value)
{
    if (!isdigit((unsigned char)text[text[0] == '-' || text[0] == '+']))
        return false;
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    if (errno || *end || number < min || number > max)
        return false;
    *value = number;
    return true;
}

bool text_to_double(const char *text, double min, double max, double *value)
{
    if (!text[0] || text[strspn(text, "+-.0123456789eE")])
        return false;
    char *end;
    double number = strtod(text, &end);
    if (*end || !isfinite(number) || number < min || number > max)
        return false;
    *value = number;
    return true;
}

int text_index(const char *text, const char *const *names, size_t count)
{
    for (size_t i = 0; text && i < count; i++)
        if (names[i] && strcasecmp(text, names[i]) == 0)
            return (int)i;
    return -1;
}

char *text_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

void text_hex(const uint8_t *data, size_t size, char *out)
{
    static const char DIGITS[] = "0123456789abcdef";
    for (size_t i = 0; i < size; i++) {
        *out++ = DIGITS[data[i] >> 4];
        *out++ = DIGITS[data[i] & 15];
    }
    *out = '\0';
}

bool text_unhex(const char *text, uint8_t *out, size_t size)
{
    if (strspn(text, "0123456789abcdefABCDEF") != 2 * size || text[2 * size])
        return false;
    for (size_t i = 0; i < size; i++) {
        char pair[3] = {text[2 * i], text[2 * i + 1], '\0'};
        out[i] = (uint8_t)strtoul(pair, NULL, 16);
    }
    return true;
}
