/* Dates and times as warnings write them, often without a month or year. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int year, month; /* 0 where not given */
    int day, hour, minute;
    int hours_west; /* of its time zone */
    bool timed;     /* whether it has a time of day */
    bool zoned;     /* whether it names its time zone */
} text_date;

/* Moves past a date in plain text: "202200 UTC AUG 19", "202200Z", "01 NOV 18", "18.11.2019",
 * "2200 UTC 20 AUG 19", "20 AUG 2019 AT 22:00 UTC" or "DEC 23 2024". */
bool date_take(const char **at, text_date *date);

/* Finds the first date with a month and year, at noon if it has no time. */
bool date_find(const char *plain, int64_t *time);

/* The first instant from `earliest` on that fits a date; a whole date is taken as it is. 0 if
 * there is none. */
int64_t date_after(text_date date, int64_t earliest);

/* The same for the last instant up to `latest`. */
int64_t date_before(text_date date, int64_t latest);
