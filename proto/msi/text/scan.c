#include "proto/msi/text/scan.h"

#include <string.h>

#include "common/util/mem.h"

/* No replacement is longer than the UTF-8 that it replaces. */
static const struct {
    unsigned first, last;
    const char *plain;
} MARKS[] = {
    {0xA0, 0xA0, " "},     {0xAD, 0xAD, "-"},      {0xB0, 0xB0, "^"},       {0xB4, 0xB4, "'"},
    {0xBA, 0xBA, "^"},     {0xB7, 0xB7, "."},      {0x2B9, 0x2B9, "'"},     {0x2BA, 0x2BA, "\""},
    {0x2DA, 0x2DA, "^"},   {0x2000, 0x200A, " "},  {0x200B, 0x200F, ""},    {0x2010, 0x2015, "-"},
    {0x2018, 0x201B, "'"}, {0x201C, 0x201F, "\""}, {0x2026, 0x2026, "..."}, {0x2028, 0x2029, "\n"},
    {0x202F, 0x202F, " "}, {0x2032, 0x2032, "'"},  {0x2033, 0x2033, "\""},  {0x2060, 0x2060, ""},
    {0x2212, 0x2212, "-"}, {0x3000, 0x3000, " "},  {0xFEFF, 0xFEFF, ""},
};

static const char *replace_character(const char **at, const char *end)
{
    unsigned lead = (unsigned char)*(*at)++, code = lead & (lead < 0xE0 ? 0x1F : 0x0F);
    for (int i = 0; i < 3 && *at < end && (**at & 0xC0) == 0x80; i++)
        code = code << 6 | (*(*at)++ & 0x3F);
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (code >= MARKS[i].first && code <= MARKS[i].last)
            return MARKS[i].plain;
    return "?";
}

static size_t put(char *plain, size_t size, char c)
{
    if (c > ' ')
        plain[size++] = c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c;
    else if (size && !scan_is_blank(plain[size - 1]))
        plain[size++] = c == '\n' ? c : ' ';
    else if (size && c == '\n')
        plain[size - 1] = c;
    return size;
}

/* Past a terminal's colour code, which a captured log may hold. */
static const char *skip_colour(const char *at, const char *end)
{
    at += 2;
    while (at < end && (scan_is_digit(*at) || *at == ';'))
        at++;
    return at + (at < end && *at == 'm');
}

char *scan_plain(const char *text, size_t size)
{
    char *plain = mem_alloc(size + 1, 1);
    size_t used = 0;
    for (const char *at = text, *end = text + size; at < end;) {
        if (*at == '\033' && at + 1 < end && at[1] == '[')
            at = skip_colour(at, end);
        else if ((unsigned char)*at < 0x80)
            used = put(plain, used, *at++);
        else
            for (const char *mark = replace_character(&at, end); *mark; mark++)
                used = put(plain, used, *mark);
    }
    if (used && scan_is_blank(plain[used - 1]))
        plain[used - 1] = '\0';
    return plain;
}

/* The end of the first phrase of a list, if the text starts with it. */
static const char *match(const char *at, const char *phrase)
{
    char last = '\0';
    for (; *phrase && *phrase != '|'; last = *phrase++) {
        if (*phrase == ' ')
            at = scan_skip(at);
        else if (*at++ != *phrase)
            return NULL;
    }
    return !last || (scan_is_letter(last) && scan_is_letter(*at)) ? NULL : at;
}

static const char *next_phrase(const char *phrases)
{
    const char *bar = strchr(phrases, '|');
    return bar ? bar + 1 : NULL;
}

bool scan_take(const char **at, const char *phrases)
{
    const char *start = scan_skip(*at);
    for (; phrases; phrases = next_phrase(phrases)) {
        const char *end = *start == *phrases ? match(start, phrases) : NULL;
        if (end) {
            *at = end;
            return true;
        }
    }
    return false;
}

bool scan_sees(const char *at, const char *phrases)
{
    return scan_take(&at, phrases);
}

bool scan_follows(const char *text, const char *at, const char *words)
{
    if (at > text && scan_is_blank(at[-1]))
        at--;
    if (at == text)
        return false;
    const char *start = at - 1;
    while (start > text && scan_is_letter(*start) && scan_is_letter(start[-1]))
        start--;
    return scan_take(&start, words) && start == at;
}

const char *scan_find(const char *text, const char *phrases, const char *not_after,
                      const char *not_before)
{
    for (; phrases; phrases = next_phrase(phrases)) {
        char word[32] = "";
        for (size_t i = 0; i < sizeof word - 1 && phrases[i] > ' ' && phrases[i] != '|'; i++)
            word[i] = phrases[i];
        for (const char *at = strstr(text, word); at; at = strstr(at + 1, word)) {
            const char *end = at > text && scan_is_letter(at[-1]) ? NULL : match(at, phrases);
            if (end && !scan_follows(text, at, not_after) && !scan_sees(end, not_before))
                return end;
        }
    }
    return NULL;
}

bool scan_number(const char **at, int least, int most, int *value)
{
    const char *start = scan_skip(*at);
    int count = 0, number = 0;
    for (; count < most && scan_is_digit(start[count]); count++)
        number = number * 10 + start[count] - '0';
    if (count < least || scan_is_digit(start[count]) || scan_is_lost(start[count]))
        return false;
    *at = start + count;
    *value = number;
    return true;
}

bool scan_shape(const char *at, const char *shape)
{
    for (; *shape; shape++, at++)
        if (*shape == 'A'   ? !scan_is_letter(*at)
            : *shape == '9' ? !scan_is_digit(*at)
                            : *at != *shape)
            return false;
    return true;
}

const char *scan_next(const char *at)
{
    bool (*same)(char) = scan_is_digit(*at) ? scan_is_digit : scan_is_letter;
    if (!same(*at))
        return at + 1;
    while (same(*at))
        at++;
    return at;
}
