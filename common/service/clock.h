/* The machine's clocks. Only services read them; everything below takes the time as an argument. */
#pragma once

#include <stdint.h>

/* Says what the machine's clock counts: "utc", "tai" or "gps". Call it before any thread starts. */
void clock_set_scale(const char *scale, int64_t tai_minus_utc);

/* UTC nanoseconds since 1970. It may step. */
int64_t clock_utc(void);

/* Nanoseconds from an arbitrary start. It never steps, so timers use it. */
int64_t clock_steady(void);
