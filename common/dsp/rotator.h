/* Shifts complex samples in frequency. The phase is a 64-bit count, so it does not drift, and
 * spurs stay below -120 dBc. The result does not depend on how the stream is cut into blocks. */
#pragma once

#include <complex.h>
#include <stddef.h>

typedef struct rotator rotator;

/* `frequency` is in cycles a sample, of either sign. The first sample has phase 0. */
rotator *rotator_create(double frequency);

/* Releases a rotator; NULL is allowed. */
void rotator_destroy(rotator *shift);

/* Shifts the next samples of the stream, in place. */
void rotator_execute(rotator *shift, float complex *samples, size_t count);
