/* A bank of filters, one for each fraction of a sample; an output blends the two nearest. */
#include "common/dsp/resampler.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

#include "common/dsp/sinc.h"
#include "common/util/mem.h"

enum {
    PHASES = 128, /* for each sample at the lower rate */
    BLOCK = 2048,
};

typedef struct {
    size_t whole;
    uint64_t fraction; /* of 2^64 */
} sample_time;

struct resampler {
    double ratio;
    size_t length; /* of one filter */
    size_t phases;
    float *bank; /* phases + 1 filters */
    sample_time step;
    sample_time next; /* where in `window` the next output's filter starts */
    float complex *window;
    size_t filled;
};

static float *filter(const resampler *rate, size_t phase)
{
    return rate->bank + 2 * rate->length * phase;
}

resampler *resampler_create(double ratio, double passband, sc_error *err)
{
    if (!(ratio >= 1 / RESAMPLER_MAX_RATIO && ratio <= RESAMPLER_MAX_RATIO && passband >= 0.1 &&
          passband <= 0.49)) {
        error_fill(err, ERROR_INVALID, NULL,
                   "cannot resample by %g with a passband of %g: the rates may differ by a factor "
                   "of %g, and the passband is 0.1 to 0.49",
                   ratio, passband, RESAMPLER_MAX_RATIO);
        return NULL;
    }
    resampler *rate = mem_alloc(1, sizeof *rate);
    double band = fmin(1, ratio);
    rate->ratio = ratio;
    rate->length = sinc_length(band * (1 - 2 * passband));
    rate->phases = (size_t)ceil(PHASES * band);
    rate->bank = mem_alloc(rate->phases + 1, 2 * rate->length * sizeof *rate->bank);
    for (size_t phase = 0; phase <= rate->phases; phase++)
        sinc_design(filter(rate, phase), rate->length, band / 2, (double)phase / rate->phases);

    /* Rounded up, so that a ratio such as 3 never gives a sample too many. */
    double step = (1 + 4 * DBL_EPSILON) / ratio;
    rate->step = (sample_time){(size_t)step, (uint64_t)((step - floor(step)) * 0x1p64)};
    rate->window = mem_alloc(rate->length + BLOCK, sizeof *rate->window);
    rate->filled = rate->length / 2 - 1;
    return rate;
}

void resampler_destroy(resampler *rate)
{
    if (!rate)
        return;
    free(rate->bank);
    free(rate->window);
    free(rate);
}

size_t resampler_latency(const resampler *rate)
{
    return rate->length / 2;
}

size_t resampler_capacity(const resampler *rate, size_t count)
{
    return (size_t)ceil((count + resampler_latency(rate)) * rate->ratio) + 1;
}

/* Writes every output that the window holds enough for, and drops what is no longer needed. */
static size_t drain(resampler *rate, float complex *out)
{
    size_t made = 0, length = rate->length;
    sample_time next = rate->next;
    while (next.whole + length <= rate->filled) {
        uint64_t place = (next.fraction >> 32) * rate->phases;
        const float *taps = filter(rate, place >> 32);
        float complex early = sinc_apply(taps, rate->window + next.whole, length);
        float complex late = sinc_apply(taps + 2 * length, rate->window + next.whole, length);
        out[made++] = early + (late - early) * (0x1p-32f * (uint32_t)place);
        next.fraction += rate->step.fraction;
        next.whole += rate->step.whole + (next.fraction < rate->step.fraction);
    }
    rate->filled -= next.whole;
    memmove(rate->window, rate->window + next.whole, rate->filled * sizeof *rate->window);
    rate->next = (sample_time){0, next.fraction};
    return made;
}

/* `in` is NULL for silence. */
static size_t feed(resampler *rate, const float complex *in, size_t count, float complex *out)
{
    size_t made = 0;
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t part = count - done < BLOCK ? count - done : BLOCK;
        if (in)
            memcpy(rate->window + rate->filled, in + done, part * sizeof *in);
        else
            memset(rate->window + rate->filled, 0, part * sizeof *in);
        rate->filled += part;
        made += drain(rate, out + made);
    }
    return made;
}

size_t resampler_execute(resampler *rate, const float complex *in, size_t count, float complex *out)
{
    return feed(rate, in, count, out);
}

size_t resampler_flush(resampler *rate, float complex *out)
{
    return feed(rate, NULL, resampler_latency(rate), out);
}
