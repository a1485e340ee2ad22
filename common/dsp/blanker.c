#include "common/dsp/blanker.h"

#include "common/dsp/phasor.h"

#define BLANK_ABOVE 16.0f   /* times the mean power; Gaussian noise passes it once in 10^7 */
#define ORDINARY_BELOW 5.0f /* times the mean power */
#define MAX_ROUNDS 6

/* The mean power of the samples that are above zero and below `limit`, and the largest of them. */
static float mean_below(const float complex *samples, int count, float limit, float *peak)
{
    float sum = 0, largest = 0;
    int taken = 0;
    for (int i = 0; i < count; i++) {
        float power = phasor_power(samples[i]);
        if (power > 0 && power < limit) {
            sum += power;
            largest = power > largest ? power : largest;
            taken++;
        }
    }
    *peak = largest;
    return taken ? sum / taken : 0;
}

void blanker_execute(float complex *samples, int count)
{
    float peak, mean = mean_below(samples, count, INFINITY, &peak);
    if (peak <= 0.6f * BLANK_ABOVE * mean)
        return;
    /* Impulses inflate the mean, so it is taken again without them until it settles. */
    for (int round = 0; round < MAX_ROUNDS; round++) {
        float before = mean;
        mean = mean_below(samples, count, ORDINARY_BELOW * mean, &peak);
        if (mean > 0.8f * before)
            break;
    }
    for (int i = 0; i < count; i++)
        if (phasor_power(samples[i]) > BLANK_ABOVE * mean)
            samples[i] = 0;
}
