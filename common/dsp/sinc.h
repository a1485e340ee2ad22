/* Kaiser-windowed sinc filters, which give the value of a signal between its samples. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <string.h>

/* The length, a multiple of 4, that keeps errors 80 dB down when the band from pass to stop is
 * `transition` cycles a sample wide. */
size_t sinc_length(double transition);

/* Designs a filter of unit gain that gives the value `fraction` (0 to 1) of a sample after input
 * number length / 2 - 1, and cuts off at `cutoff` cycles a sample. It writes 2 * length numbers:
 * each tap twice, for I and for Q. */
void sinc_design(float *taps, size_t length, double cutoff, double fraction);

/* Applies such a filter to `length` samples. */
static inline float complex sinc_apply(const float *taps, const float complex *samples,
                                       size_t length)
{
    typedef float quad __attribute__((vector_size(16)));
    quad even = {0}, odd = {0};
    for (size_t i = 0; i < length; i += 4) {
        quad tap[2], sample[2];
        memcpy(&tap[0], taps + 2 * i, sizeof(quad));
        memcpy(&tap[1], taps + 2 * i + 4, sizeof(quad));
        memcpy(&sample[0], samples + i, sizeof(quad));
        memcpy(&sample[1], samples + i + 2, sizeof(quad));
        even += tap[0] * sample[0];
        odd += tap[1] * sample[1];
    }
    even += odd;
    return (even[0] + even[2]) + (even[1] + even[3]) * I;
}
