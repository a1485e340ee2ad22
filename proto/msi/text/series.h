/* The numbers that warnings go by, in one spelling for ids, aliases and cancellations. */
#pragma once

#include <stdbool.h>

typedef struct {
    char series[80]; /* "NAVAREA XX", "WZ", "GERMAN NAV WARN"; empty for a bare number */
    int number;
    int digits;      /* as written, with leading zeros */
    int year;        /* 0 where there is none */
    bool long_range; /* a NAVAREA or one of NGA's HYDRO series */
    bool certain;    /* whether the words can only be those of a series of warnings */
} series_name;

typedef struct {
    char text[112];
} series_text;

/* Moves past a name in plain text, such as "NAVAREA XX 103/25", "WZ 1250", "NORWEGIAN NAV. WARNING
 * NR. 198/2019" or "101/24". */
bool series_take(const char **at, series_name *name);

/* Gives a bare or shortened name the series of `context`. False if it is left without a series, or
 * without a year that its series needs. */
bool series_complete(series_name *name, const series_name *context);

/* The name's own spelling. */
series_text series_format(const series_name *name);
