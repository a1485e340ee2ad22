/* Finds a burst's carrier from all its symbols. The likelihood of a frequency and phase has two
 * parts: the preamble's, which is broad but has no ambiguity, and that of the unknown data, which
 * is sharp and repeats M times round the circle. The second is taken as its M-th harmonic, so one
 * transform gives it at every frequency. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

typedef struct {
    double frequency; /* cycles a symbol */
    double phase;     /* radians, at symbol 0 */
    bool peak;        /* it is likelier than its neighbours */
} vdes_carrier;

typedef struct vdes_carrier_finder vdes_carrier_finder;

/* Makes a finder for bursts of up to `max_symbols`. */
vdes_carrier_finder *vdes_carrier_finder_create(size_t max_symbols);

/* Releases it; NULL is allowed. */
void vdes_carrier_finder_destroy(vdes_carrier_finder *finder);

/* Weighs the carriers near 0 Hz. `symbols` are a whole burst's, each a point plus noise of power
 * 1 / `snr`, and `header` is what the first VDES_HEADER_SYMBOLS were sent as. */
void vdes_carrier_weigh(vdes_carrier_finder *finder, const vdes_link *link,
                        const float complex *symbols, const float complex *header, float snr);

/* Gives the likeliest carrier not yet given. Returns false when the rest are too unlikely. */
bool vdes_carrier_next(vdes_carrier_finder *finder, vdes_carrier *carrier);
