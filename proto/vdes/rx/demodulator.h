/* Turns the samples of one burst into its payload, trying other carriers if the CRC fails. */
#pragma once

#include "proto/vdes/rx/preamble.h"
#include "proto/vdes/rx/tracker.h"

/* The samples that are read before a burst's first symbol and after its last. */
enum {
    VDES_DEMODULATOR_MARGIN = VDES_FILTER_REACH + VDES_TRACK_SLACK + 2 * VDES_RECEIVER_OVERSAMPLING
};

typedef struct vdes_demodulator vdes_demodulator;

/* Makes a demodulator for the links of a channel. The filter must outlive it. */
vdes_demodulator *vdes_demodulator_create(const vdes_channel *channel, const vdes_filter *filter);

/* Releases it; NULL is allowed. */
void vdes_demodulator_destroy(vdes_demodulator *demodulator);

/* The samples from a burst's first symbol to its last. */
static inline size_t vdes_demodulator_span(const vdes_link *link)
{
    return (vdes_link_symbols(link) - 1) * VDES_RECEIVER_OVERSAMPLING;
}

/* Decodes the burst whose first symbol is about `time` samples into `samples`. If its CRC holds,
 * fills `reception`, whose start counts from samples[0] and whose payload lasts until the next
 * call. */
bool vdes_demodulator_execute(vdes_demodulator *demodulator, const float complex *samples,
                              double time, const vdes_guess *guess, vdes_reception *reception);
