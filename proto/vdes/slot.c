#include "proto/vdes/slot.h"

#include <math.h>

#include "common/util/utc.h"

static int64_t modulo(int64_t value, int64_t divisor)
{
    return (value % divisor + divisor) % divisor;
}

int64_t vdes_slot_at(int64_t time)
{
    int64_t within = modulo(time, NS_PER_MINUTE);
    return (time - within) / NS_PER_MINUTE * VDES_SLOTS_PER_FRAME +
           within * VDES_SLOTS_PER_FRAME / NS_PER_MINUTE;
}

int vdes_slot_number(int64_t slot)
{
    return (int)modulo(slot, VDES_SLOTS_PER_FRAME);
}

int64_t vdes_slot_start(int64_t slot)
{
    int64_t number = vdes_slot_number(slot);
    return (slot - number) / VDES_SLOTS_PER_FRAME * NS_PER_MINUTE +
           (number * NS_PER_MINUTE + VDES_SLOTS_PER_FRAME - 1) / VDES_SLOTS_PER_FRAME;
}

int64_t vdes_slot_next(int number, int64_t time)
{
    int64_t first = vdes_slot_at(time - 1) + 1;
    return first + vdes_slot_number(number - first);
}

/* Whole frames at whole hertz are counted in integers, where a double would lose samples. */
int64_t vdes_slot_sample(int64_t slot, double sample_rate, double *lag)
{
    int64_t number = vdes_slot_number(slot), seconds = (slot - number) / VDES_SLOTS_PER_FRAME * 60;
    double hertz = floor(sample_rate);
    double rest = (double)seconds * (sample_rate - hertz) +
                  (double)number * 60 * sample_rate / VDES_SLOTS_PER_FRAME;
    if (lag)
        *lag = ceil(rest) - rest;
    return seconds * (int64_t)hertz + (int64_t)ceil(rest);
}
