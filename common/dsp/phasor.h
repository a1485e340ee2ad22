/* Small helpers for complex samples. */
#pragma once

#include <complex.h>
#include <math.h>

/* The squared magnitude. */
static inline float phasor_power(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* The point on the unit circle after `turns` whole circles. */
static inline double complex phasor_of_turns(double turns)
{
    return cos(2 * M_PI * turns) + I * sin(2 * M_PI * turns);
}
