#include "proto/msi/text/date.h"

#include <time.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/text/scan.h"

static const char *const MONTHS[] = {
    "JAN|JANUARY",  "FEB|FEBRUARY", "MAR|MARCH",  "APR|APRIL",          "MAY",
    "JUN|JUNE",     "JUL|JULY",     "AUG|AUGUST", "SEP|SEPT|SEPTEMBER", "OCT|OCTOBER",
    "NOV|NOVEMBER", "DEC|DECEMBER",
};
static const char ZONES[] = "UTC|Z|GMT|UT";

static bool take_month(const char **at, text_date *date)
{
    const char *start = scan_skip(*at);
    for (int i = 0; i < 12 && scan_shape(start, "AAA"); i++)
        if (scan_take(at, MONTHS[i])) {
            date->month = i + 1;
            return true;
        }
    return false;
}

/* A number is no year if it starts a time, a position or the next paragraph. */
static void take_year(const char **at, text_date *date)
{
    const char *end = *at;
    int year;
    scan_take(&end, ",");
    bool new_line = *end == '\n';
    if (scan_number(&end, 2, 2, &year))
        year += year < 80 ? 2000 : 1900;
    else if (!scan_number(&end, 4, 4, &year) || year < 1980 || year > 2099)
        return;
    if (scan_shape(end, ":9") || scan_shape(end, "-9") || (*end != '\n' && scan_sees(end, ZONES)))
        return;
    if (new_line && (scan_shape(end, ". A") || scan_shape(end, " A") || *end == ')'))
        return;
    date->year = year;
    *at = end;
}

/* "230 AM PST", as the US National Weather Service dates its products.  */
static bool take_us_clock(const char **at, text_date *date)
{
    static const struct {
        const char *names;
        int hours_west;
    } zones[] = {{"AST|EDT", 4},  {"EST|CDT", 5}, {"CST|MDT", 6}, {"MST|PDT", 7},
                 {"PST|AKDT", 8}, {"AKST", 9},    {"HST", 10}};
    const char *end = *at;
    int clock;
    if (!scan_number(&end, 3, 4, &clock) || clock / 100 > 12)
        return false;
    bool afternoon = scan_sees(end, "PM");
    if (!scan_take(&end, "AM|PM"))
        return false;
    for (size_t i = 0; i < COUNT_OF(zones); i++)
        if (scan_take(&end, zones[i].names)) {
            date->hour = clock / 100 % 12 + (afternoon ? 12 : 0);
            date->minute = clock % 100;
            date->hours_west = zones[i].hours_west;
            *at = end;
            return date->timed = date->zoned = true;
        }
    return false;
}

static bool take_clock(const char **at, text_date *date)
{
    const char *end = *at;
    int hour, minute;
    if (scan_number(&end, 4, 4, &minute)) {
        hour = minute / 100;
        minute %= 100;
    } else if (!scan_number(&end, 1, 2, &hour) || !scan_take(&end, ":|.") ||
               !scan_number(&end, 2, 2, &minute)) {
        return false;
    }
    if (!scan_take(&end, ZONES))
        return false;
    date->hour = hour;
    date->minute = minute;
    date->timed = date->zoned = true;
    *at = end;
    return true;
}

static bool take_day(const char **at, text_date *date)
{
    if (scan_shape(scan_skip(*at), "9999-99-99"))
        return scan_number(at, 4, 4, &date->year) && scan_take(at, "-") &&
               scan_number(at, 2, 2, &date->month) && scan_take(at, "-") &&
               scan_number(at, 2, 2, &date->day);
    bool month_first = take_month(at, date);
    if (!scan_number(at, 1, 2, &date->day))
        return false;
    if (!month_first && scan_shape(*at, ".99.9999"))
        return scan_take(at, ".") && scan_number(at, 2, 2, &date->month) && scan_take(at, ".") &&
               scan_number(at, 4, 4, &date->year);
    if (!month_first && !take_month(at, date))
        return false;
    take_year(at, date);
    return true;
}

static bool take_any(const char **at, text_date *date)
{
    int group;
    if (scan_number(at, 6, 6, &group)) {
        *date = (text_date){
            .day = group / 10000, .hour = group / 100 % 100, .minute = group % 100, .timed = true};
        date->zoned = scan_take(at, ZONES);
        if (take_month(at, date))
            take_year(at, date);
        return true;
    }
    if (take_clock(at, date) || take_us_clock(at, date)) {
        scan_take(at, "ON|,|MON|TUE|WED|THU|FRI|SAT|SUN");
        return take_day(at, date);
    }
    if (!take_day(at, date))
        return false;
    const char *end = *at;
    scan_take(&end, "AT|,|T");
    if (take_clock(&end, date))
        *at = end;
    return true;
}

bool date_take(const char **at, text_date *date)
{
    const char *end = *at;
    text_date read = {0};
    if (!take_any(&end, &read) || read.day < 1 || read.day > 31 || read.minute > 59 ||
        read.hour * 60 + read.minute > 24 * 60)
        return false;
    *at = end;
    *date = read;
    return true;
}

static int64_t instant(text_date date, int year, int month)
{
    int64_t time;
    if (!utc_from_civil(year, month, date.day, 0, 0, 0, &time))
        return 0;
    return time + (date.hour + date.hours_west) * NS_PER_HOUR + date.minute * NS_PER_MINUTE;
}

bool date_find(const char *plain, int64_t *time)
{
    for (const char *at = plain; *at; at = scan_next(at)) {
        const char *end = at;
        text_date date;
        if (scan_is_alnum(*at) && date_take(&end, &date) && date.year) {
            date.hour = date.timed ? date.hour : 12;
            *time = instant(date, date.year, date.month);
            if (*time)
                return true;
        }
    }
    return false;
}

/* Steps through the months from the one before `from`, far enough to meet a 29 February. */
static int64_t settle(text_date date, int64_t from, int step)
{
    if (date.year)
        return instant(date, date.year, date.month);
    struct tm civil;
    time_t seconds = from / NS_PER_S;
    gmtime_r(&seconds, &civil);
    for (int i = -1; i < 50; i++) {
        int months = (civil.tm_year + 1900) * 12 + civil.tm_mon + i * step, month = months % 12 + 1;
        int64_t time = date.month && date.month != month ? 0 : instant(date, months / 12, month);
        if (time && (step > 0 ? time >= from : time <= from))
            return time;
    }
    return 0;
}

int64_t date_after(text_date date, int64_t earliest)
{
    return settle(date, earliest, 1);
}

int64_t date_before(text_date date, int64_t latest)
{
    return settle(date, latest, -1);
}
