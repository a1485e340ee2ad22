/* Watterson fading (ITU-R F.1487): a complex Gaussian gain of mean power 1, whose spectrum is a
 * bell curve. The result does not depend on how the stream is cut into blocks. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#define FADING_MIN_SPREAD 1e-12
#define FADING_MAX_SPREAD 0.01

typedef struct fading fading;

/* `spread` is twice the spectrum's standard deviation, in cycles a sample, within the limits. */
fading *fading_create(double spread, uint64_t seed);

/* Releases the process; NULL is allowed. */
void fading_destroy(fading *fade);

/* Multiplies the next samples of the stream by the gain, in place. */
void fading_execute(fading *fade, float complex *samples, size_t count);
