/* The constellations of M.2092-1 Annex 2, 1.2.9, each of mean power 1.
 *
 * Bits are stored one to a byte, and a soft bit is log(P(0) / P(1)). `index` is a symbol's number
 * from the first of the sync word, so the data start at VDES_HEADER_SYMBOLS. It matters only to
 * pi/4-QPSK, whose odd symbols are turned back by 45 degrees. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

/* The point of a label, whose top bit is the first sent. */
float complex vdes_mapping_point(vdes_modulation modulation, size_t index, unsigned label);

/* The point nearest to `value`. */
float complex vdes_mapping_nearest(vdes_modulation modulation, size_t index, float complex value);

/* Maps bits to `count` symbols, of which the first has number `index`. */
void vdes_mapping_map(vdes_modulation modulation, size_t index, const uint8_t *bits, size_t count,
                      float complex *symbols);

/* The soft bits (max-log) of `count` symbols, each a point plus noise of power 1 / `snr`. */
void vdes_mapping_demap(vdes_modulation modulation, size_t index, const float complex *symbols,
                        size_t count, float snr, float *soft);
