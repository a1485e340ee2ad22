#include "common/dsp/sinc.h"

#include <math.h>

static const double ATTENUATION_DB = 80;

size_t sinc_length(double transition)
{
    return 4 * (size_t)ceil(((ATTENUATION_DB - 7.95) / (14.36 * transition) + 1) / 4);
}

/* The modified Bessel function I0, by its series. */
static double bessel(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

void sinc_design(float *taps, size_t length, double cutoff, double fraction)
{
    double beta = 0.1102 * (ATTENUATION_DB - 8.7), half = length / 2.0, sum = 0;
    for (size_t i = 0; i < length; i++) {
        double time = (double)i - (half - 1) - fraction;
        double angle = 2 * M_PI * cutoff * time;
        double window = bessel(beta * sqrt(fmax(0, 1 - time * time / (half * half))));
        taps[2 * i] = window * (angle == 0 ? 1 : sin(angle) / angle);
        sum += taps[2 * i];
    }
    for (size_t i = 0; i < length; i++) {
        taps[2 * i] /= sum;
        taps[2 * i + 1] = taps[2 * i];
    }
}
