#include "common/service/clock.h"

#include <string.h>
#include <time.h>

#include "common/util/utc.h"

static int64_t read_clock(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

enum {
    TAI_MINUS_GPS = 19 /* seconds, for ever */
};

static int64_t ahead_of_utc;

void clock_set_scale(const char *scale, int64_t tai_minus_utc)
{
    int64_t seconds = strcmp(scale, "gps") == 0 ? tai_minus_utc - TAI_MINUS_GPS : tai_minus_utc;
    ahead_of_utc = strcmp(scale, "utc") == 0 ? 0 : seconds * NS_PER_S;
}

int64_t clock_utc(void)
{
    return read_clock(CLOCK_REALTIME) - ahead_of_utc;
}

int64_t clock_steady(void)
{
    return read_clock(CLOCK_MONOTONIC);
}
