/* Gives real samples the imaginary part that leaves only their positive frequencies, so that they
 * can be shifted and faded. The real part is unchanged and not delayed. */
#pragma once

#include <complex.h>
#include <stddef.h>

typedef struct analytic analytic;

/* Images are 70 dB down from `edge` to 0.5 - `edge` cycles a sample. `edge` is 1e-4 to 0.2. */
analytic *analytic_create(double edge);

/* Releases the filter; NULL is allowed. */
void analytic_destroy(analytic *filter);

/* How many samples are held back. That many of silence push them out. */
size_t analytic_latency(const analytic *filter);

/* Works in place on the real parts of `count` samples, and returns how many came out. */
size_t analytic_execute(analytic *filter, float complex *samples, size_t count);
