/* Test tones, computed in double precision, and measures of what comes back. */
#pragma once

#include <complex.h>
#include <stddef.h>

/* A new array with exp(2 pi j frequency n); `frequency` is in cycles a sample. */
float complex *tone_create(double frequency, size_t count);

/* The mean of |sample|^2. */
double tone_power(const float complex *samples, size_t count);

/* The mean power, in dB, by which samples `from` to `to` differ from `gain` times the tone. */
double tone_error_db(const float complex *samples, size_t from, size_t to, double frequency,
                     double complex gain);

/* The mean of sample[n + lag] times the conjugate of sample[n]. */
double complex tone_correlation(const float complex *samples, size_t count, size_t lag);
