/* The power spectrum of one segment of samples, through a Blackman-Harris window, whose leakage is
 * 92 dB down. Segments should overlap by two thirds or more, to give every sample its weight. */
#pragma once

#include <complex.h>
#include <stddef.h>

typedef struct periodogram periodogram;

/* `size` is even. */
periodogram *periodogram_create(size_t size);

/* Releases a periodogram; NULL is allowed. */
void periodogram_destroy(periodogram *spectrum);

/* Turns `size` samples into `size` powers that add up to their mean power. Bin 0 is at minus half
 * the sample rate, and bin size / 2 at 0 Hz. */
void periodogram_execute(periodogram *spectrum, const float complex *samples, float *power);
