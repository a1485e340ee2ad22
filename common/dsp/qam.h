/* Square Gray-labelled QAM of unit mean power, with 2, 4 or 6 bits to a point.
 *
 * The first half of a label gives I and the second half Q. From the highest level to the lowest,
 * an axis is labelled 0 1, or 00 01 11 10, or 000 001 011 010 110 111 101 100.
 * Bits are stored one to a byte. A soft bit is the log-likelihood ratio ln(P(0) / P(1)). */
#pragma once

#include <complex.h>
#include <stdint.h>

/* The point with this label. */
float complex qam_map(int bits, const uint8_t *label);

/* The soft label (max-log) of `value`, which is a point plus noise of power 1 / `snr`. */
void qam_demap(int bits, float complex value, float snr, float *soft);

/* The mean of the points, weighed by a soft label, and their variance about it. */
float complex qam_expect(int bits, const float *soft, float *variance);
