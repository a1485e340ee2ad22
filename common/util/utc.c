#include "common/util/utc.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/util/mem.h"
#include "common/util/text.h"

static const char *const UNIT_NAMES[] = {"d", "h", "m", "s", "ms", "min"};
static const int64_t UNIT_LENGTHS[] = {NS_PER_DAY, NS_PER_HOUR, NS_PER_MINUTE,
                                       NS_PER_S,   NS_PER_MS,   NS_PER_MINUTE};
enum {
    WRITTEN_UNITS = 5
};

utc_text utc_format(int64_t time)
{
    int64_t fraction = (time % NS_PER_S + NS_PER_S) % NS_PER_S;
    time_t seconds = (time_t)(time / NS_PER_S - (time % NS_PER_S < 0));
    struct tm civil;
    utc_text out;
    size_t length =
        strftime(out.text, sizeof out.text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &civil));
    if (fraction >= NS_PER_MS)
        length += (size_t)snprintf(out.text + length, 8, ".%03d", (int)(fraction / NS_PER_MS));
    memcpy(out.text + length, "Z", 2);
    return out;
}

bool utc_from_civil(int year, int month, int day, int hour, int minute, int second, int64_t *time)
{
    if (year < 1900 || year > 2200 || month < 1 || month > 12 || hour < 0 || hour > 23 ||
        minute < 0 || minute > 59 || second < 0 || second > 60)
        return false;
    struct tm civil = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    int64_t midnight = timegm(&civil);
    if (civil.tm_mday != day)
        return false;
    *time = (midnight + hour * 3600 + minute * 60 + second) * NS_PER_S;
    return true;
}

/* Reads `count` digits, then one of the characters in `after` unless that is empty. */
static bool take_field(const char **text, int count, const char *after, int *value)
{
    *value = 0;
    for (; count; count--, (*text)++) {
        if (!isdigit((unsigned char)**text))
            return false;
        *value = *value * 10 + (**text - '0');
    }
    return !*after || (**text && strchr(after, *(*text)++));
}

bool utc_parse(const char *text, int64_t *time)
{
    int year, month, day, hour, minute, second;
    int64_t instant;
    if (!take_field(&text, 4, "-", &year) || !take_field(&text, 2, "-", &month) ||
        !take_field(&text, 2, "Tt ", &day) || !take_field(&text, 2, ":", &hour) ||
        !take_field(&text, 2, ":", &minute) || !take_field(&text, 2, "", &second) ||
        !utc_from_civil(year, month, day, hour, minute, second, &instant))
        return false;
    if (*text == '.' && isdigit((unsigned char)text[1]))
        for (int64_t scale = NS_PER_S / 10; isdigit((unsigned char)*++text); scale /= 10)
            instant += (*text - '0') * scale;
    char zone = *text++;
    if (zone == '+' || zone == '-') {
        if (!take_field(&text, 2, ":", &hour) || !take_field(&text, 2, "", &minute) || hour > 23 ||
            minute > 59)
            return false;
        instant += (zone == '+' ? -1 : 1) * (hour * NS_PER_HOUR + minute * NS_PER_MINUTE);
    } else if (zone != 'Z' && zone != 'z') {
        return false;
    }
    if (*text)
        return false;
    *time = instant;
    return true;
}

/* Copies the leading characters that are in `set`, and skips the spaces after them. */
static bool take_run(const char **text, const char *set, char *out, size_t size)
{
    size_t length = strspn(*text, set);
    if (length >= size)
        return false;
    memcpy(out, *text, length);
    out[length] = '\0';
    *text += length + strspn(*text + length, " ");
    return true;
}

bool utc_parse_duration(const char *text, int64_t *duration)
{
    const double longest = 36525.0 * (double)NS_PER_DAY;
    int64_t total = 0;
    bool first = true;
    do {
        char number[24], unit[4];
        double value;
        if (!take_run(&text, "0123456789.", number, sizeof number) ||
            !take_run(&text, "dhimns", unit, sizeof unit) ||
            !text_to_double(number, 0, 1e13, &value))
            return false;
        bool bare = first && !unit[0] && !*text;
        int index = text_index(bare ? "s" : unit, UNIT_NAMES, COUNT_OF(UNIT_NAMES));
        if (index < 0 || value * (double)UNIT_LENGTHS[index] + (double)total > longest)
            return false;
        total += llround(value * ((double)UNIT_LENGTHS[index] / NS_PER_MS)) * NS_PER_MS;
        first = false;
    } while (*text);
    *duration = total;
    return true;
}

utc_text utc_format_duration(int64_t duration)
{
    utc_text out = {"0s"};
    size_t length = 0;
    for (size_t i = 0; i < WRITTEN_UNITS; i++) {
        if (duration < UNIT_LENGTHS[i])
            continue;
        length += (size_t)snprintf(out.text + length, sizeof out.text - length, "%s%lld%s",
                                   length ? " " : "", (long long)(duration / UNIT_LENGTHS[i]),
                                   UNIT_NAMES[i]);
        duration %= UNIT_LENGTHS[i];
    }
    return out;
}
