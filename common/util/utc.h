/* Instants and durations. An instant is an int64 of nanoseconds since 1970-01-01T00:00:00Z, leap
 * seconds not counted. Nothing here reads a clock. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)
#define NS_PER_MINUTE (60 * NS_PER_S)
#define NS_PER_HOUR (60 * NS_PER_MINUTE)
#define NS_PER_DAY (24 * NS_PER_HOUR)

/* Returned by value, so that `utc_format(t).text` can be an argument. */
typedef struct {
    char text[48];
} utc_text;

/* RFC 3339 in UTC, with milliseconds unless they are zero. */
utc_text utc_format(int64_t time);

/* Reads RFC 3339 with any offset, for the years 1900 to 2200. */
bool utc_parse(const char *text, int64_t *time);

/* The instant of a calendar date and time; false if there is none such from 1900 to 2200. */
bool utc_from_civil(int year, int month, int day, int hour, int minute, int second, int64_t *time);

/* Reads a duration of up to 100 years: "90" (seconds), "400ms", "1.5s", "10m", "1h 30m", "2d". */
bool utc_parse_duration(const char *text, int64_t *duration);

/* Writes a duration, to the millisecond, in the form that utc_parse_duration reads. */
utc_text utc_format_duration(int64_t duration);
