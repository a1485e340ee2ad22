#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/msi/xml/fields.h"

static const char *const MONTHS[] = {"JAN", "FEB", "MAR", "APR", "MAY", "JUN",
                                     "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"};

typedef struct {
    int year, month, day, hour, minute, second;
    int offset; /* minutes east of UTC */
} civil;

/* Steps over any of `before`, then reads from `least` to `most` digits. */
static bool digits(const char **at, const char *before, int least, int most, int *value)
{
    const char *from = *at + strspn(*at, before);
    int count = 0, number = 0;
    for (; count < most && isdigit((uint8_t)from[count]); count++)
        number = number * 10 + from[count] - '0';
    if (count < least)
        return false;
    *at = from + count;
    *value = number;
    return true;
}

static bool month_and_year(const char **at, civil *c)
{
    char name[4];
    *at += strspn(*at, " -");
    text_copy(name, sizeof name, *at);
    c->month = text_index(name, MONTHS, COUNT_OF(MONTHS)) + 1;
    while (isalpha((uint8_t)(*at)[0]))
        (*at)++;
    if (!c->month || !digits(at, " -", 2, 4, &c->year))
        return false;
    c->year += c->year < 70 ? 2000 : c->year < 100 ? 1900 : 0;
    return true;
}

static bool zone(const char *at, civil *c)
{
    static const char *const names[] = {"",    "Z",   "UT",  "UTC", "GMT", "EDT", "EST",
                                        "CDT", "CST", "MDT", "MST", "PDT", "PST"};
    static const int hours_west[] = {0, 0, 0, 0, 0, 4, 5, 5, 6, 6, 7, 7, 8};
    at += strspn(at, " ");
    int named = text_index(at, names, COUNT_OF(names)), hours, minutes = 0;
    if (named >= 0) {
        c->offset = -60 * hours_west[named];
        return true;
    }
    char sign = *at++;
    if ((sign != '+' && sign != '-') || !digits(&at, "", 2, 2, &hours))
        return false;
    digits(&at, ":", 2, 2, &minutes);
    c->offset = (sign == '-' ? -1 : 1) * (hours * 60 + minutes);
    return !*at && hours < 24 && minutes < 60;
}

static bool clock_and_zone(const char *at, civil *c)
{
    if (!digits(&at, "Tt ", 2, 2, &c->hour) || !digits(&at, ":", 2, 2, &c->minute))
        return false;
    if (digits(&at, ":", 2, 2, &c->second) && *at == '.')
        at += 1 + strspn(at + 1, "0123456789");
    return zone(at, c);
}

static bool iso_8601(const char *at, civil *c)
{
    return digits(&at, "", 4, 4, &c->year) && digits(&at, "-", 2, 2, &c->month) &&
           digits(&at, "-", 2, 2, &c->day) && clock_and_zone(at, c);
}

static bool rfc_822(const char *at, civil *c)
{
    while (isalpha((uint8_t)*at))
        at++;
    return digits(&at, ", ", 1, 2, &c->day) && month_and_year(&at, c) && clock_and_zone(at, c);
}

static bool date_time_group(const char *at, civil *c)
{
    return digits(&at, "", 2, 2, &c->day) && digits(&at, "", 2, 2, &c->hour) &&
           digits(&at, "", 2, 2, &c->minute) && toupper((uint8_t)*at++) == 'Z' &&
           month_and_year(&at, c) && !*at;
}

bool msi_xml_parse_time(const char *text, int64_t *time)
{
    static bool (*const forms[])(const char *, civil *) = {iso_8601, rfc_822, date_time_group};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        civil c = {0};
        if (!forms[i](text, &c))
            continue;
        bool midnight = c.hour == 24 && !c.minute && !c.second;
        if (!utc_from_civil(c.year, c.month, c.day, midnight ? 0 : c.hour, c.minute, c.second,
                            time))
            return false;
        *time += midnight * NS_PER_DAY - c.offset * NS_PER_MINUTE;
        return true;
    }
    return false;
}

int64_t msi_xml_time(const xml_node *parent, const char *name, msi_message *warned)
{
    const char *text = xml_field(parent, name);
    int64_t time;
    if (msi_xml_parse_time(text, &time))
        return time;
    if (text[0])
        msi_message_warn(warned, "<%s> is not a date and time: \"%.60s\"", name, text);
    return 0;
}

void msi_xml_put_time(buffer *out, int64_t time)
{
    time_t seconds = time / NS_PER_S;
    struct tm at;
    gmtime_r(&seconds, &at);
    buffer_printf(out, "%02d%02d%02d UTC %s %d", at.tm_mday, at.tm_hour, at.tm_min,
                  MONTHS[at.tm_mon], at.tm_year + 1900);
}
