/* The receiver's matched filter, which gives a symbol at any instant between samples. */
#pragma once

#include <math.h>

#include "common/dsp/sinc.h"
#include "proto/vdes/receiver.h"

enum {
    VDES_FILTER_REACH = 10 * VDES_RECEIVER_OVERSAMPLING, /* samples read to each side */
    VDES_FILTER_TAPS = 2 * VDES_FILTER_REACH,
    VDES_FILTER_PHASES = 64,
};

/* For each fraction of a sample, taps as sinc_apply takes them. */
typedef struct {
    float rows[VDES_FILTER_PHASES][2 * VDES_FILTER_TAPS];
} vdes_filter_bank;

typedef struct {
    vdes_filter_bank value; /* a signal of mean power 1 gives symbols of mean power 1 */
    vdes_filter_bank slope; /* how fast the value changes, for each symbol of time */
} vdes_filter;

/* Designs the filter for a channel's pulse. */
void vdes_filter_init(vdes_filter *filter, const vdes_channel *channel);

/* A bank's output `time` samples after samples[0]. */
static inline float complex vdes_filter_apply(const vdes_filter_bank *bank,
                                              const float complex *samples, double time)
{
    long step = (long)floor(time * VDES_FILTER_PHASES + 0.5);
    long phase = step & (VDES_FILTER_PHASES - 1), whole = (step - phase) / VDES_FILTER_PHASES;
    return sinc_apply(bank->rows[phase], samples + whole - (VDES_FILTER_REACH - 1),
                      VDES_FILTER_TAPS);
}
