/* A Hilbert transformer has taps at odd distances only, and they are those of a half-sample delay
 * with every other sign changed. So the even and the odd samples each have a line of their own. */
#include "common/dsp/analytic.h"

#include <stdbool.h>
#include <stdint.h>

#include "common/dsp/sinc.h"
#include "common/util/mem.h"

struct analytic {
    size_t length; /* of the filter, in pairs of samples */
    float *taps;
    /* A pair is held as one complex number: the even sample, then the odd. The ring is stored
     * twice over, so that the latest `length` pairs always lie in a row. */
    float complex *pairs;
    uint64_t position;
};

analytic *analytic_create(double edge)
{
    analytic *filter = mem_alloc(1, sizeof *filter);
    size_t length = filter->length = sinc_length(4 * edge);
    filter->taps = mem_alloc(2 * length, sizeof *filter->taps);
    sinc_design(filter->taps, length, 0.5, 0.5);
    for (size_t i = 0; i < 2 * length; i++)
        filter->taps[i] *= i / 2 % 2 ? 1 : -1;
    filter->pairs = mem_alloc(2 * length, sizeof *filter->pairs);
    return filter;
}

void analytic_destroy(analytic *filter)
{
    if (!filter)
        return;
    free(filter->taps);
    free(filter->pairs);
    free(filter);
}

size_t analytic_latency(const analytic *filter)
{
    return filter->length - 1;
}

static float complex step(analytic *filter, float sample)
{
    size_t length = filter->length, slot = filter->position / 2 % length;
    bool odd = filter->position++ % 2;
    float complex *pair = &filter->pairs[slot];
    pair[0] = pair[length] = odd ? crealf(*pair) + sample * I : sample;
    const float complex *window = pair + 1;
    float complex sum = sinc_apply(filter->taps, window, length);
    return odd ? crealf(window[length / 2]) + cimagf(sum) * I
               : cimagf(window[length / 2 - 1]) + crealf(sum) * I;
}

size_t analytic_execute(analytic *filter, float complex *samples, size_t count)
{
    size_t made = 0;
    for (size_t i = 0; i < count; i++) {
        float complex result = step(filter, crealf(samples[i]));
        if (filter->position > analytic_latency(filter))
            samples[made++] = result;
    }
    return made;
}
