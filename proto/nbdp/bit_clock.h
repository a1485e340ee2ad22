/* Cuts a channel into bits and measures both tones in each, following the signal's timing, speed
 * and frequency. Times are in channel samples. */
#pragma once

#include <complex.h>
#include <stdint.h>

enum {
    NBDP_BIT_MARGIN = 4, /* how far outside a bit the channel is read */
    NBDP_BIT_SPAN = 9 + 2 * NBDP_BIT_MARGIN,
};

/* The lower tone, then the higher, each with its phase at the start of the bit. */
typedef struct {
    float complex tone[2];
} nbdp_bit;

/* Start from {.time, .period, .offset_hz}. */
typedef struct {
    double time; /* where the next bit starts */
    double period;
    double offset_hz; /* from the channel's centre */
    int coast_bits;   /* so many at first may be noise, and correct nothing */
    int64_t bits;
    float level;       /* of the stronger tone, lately */
    float power, rest; /* of the stronger tone, and what that leaves unexplained in the other */
} nbdp_bit_clock;

/* Estimates the clock of `count` samples, from 98.5 to 101.5 Bd. `channel[0]` is at time zero. */
nbdp_bit_clock nbdp_bit_clock_estimate(const float complex *channel, int count);

/* Measures the next bit at the clock's settings as they are. `channel[0]` is at time `first`. */
nbdp_bit nbdp_bit_clock_read(nbdp_bit_clock *self, const float complex *channel, int64_t first);

/* The same, and corrects the settings by what it saw. */
nbdp_bit nbdp_bit_clock_track(nbdp_bit_clock *self, const float complex *channel, int64_t first);

/* Eb/N0 of the bits tracked lately. */
float nbdp_bit_clock_ebn0_db(const nbdp_bit_clock *self);
