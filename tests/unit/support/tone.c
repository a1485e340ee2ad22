#include "tests/unit/support/tone.h"

#include <math.h>

#include "common/util/mem.h"

static double complex tone_at(double frequency, size_t n)
{
    return cexp(2 * M_PI * I * frequency * n);
}

float complex *tone_create(double frequency, size_t count)
{
    float complex *samples = mem_alloc(count, sizeof *samples);
    for (size_t n = 0; n < count; n++)
        samples[n] = tone_at(frequency, n);
    return samples;
}

double tone_power(const float complex *samples, size_t count)
{
    return creal(tone_correlation(samples, count, 0));
}

double tone_error_db(const float complex *samples, size_t from, size_t to, double frequency,
                     double complex gain)
{
    double sum = 1e-30;
    for (size_t n = from; n < to; n++) {
        double complex error = samples[n] - gain * tone_at(frequency, n);
        sum += creal(error * conj(error));
    }
    return 10 * log10(sum / (to - from));
}

double complex tone_correlation(const float complex *samples, size_t count, size_t lag)
{
    double complex sum = 0;
    for (size_t n = lag; n < count; n++)
        sum += samples[n] * conj(samples[n - lag]);
    return sum / (count - lag);
}
