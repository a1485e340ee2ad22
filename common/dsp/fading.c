/* White noise at a low rate goes through a bell-shaped filter to give points of the gain, and
 * straight lines join them. */
#include "common/dsp/fading.h"

#include <math.h>
#include <string.h>

#include "common/dsp/noise.h"
#include "common/util/mem.h"

enum {
    POINTS_PER_SPREAD = 64, /* keeps the images of the straight lines 80 dB down */
    DEVIATIONS_KEPT = 4,    /* on each side of the filter's centre */
};

struct fading {
    noise *source;
    float *taps;
    float complex *history;
    size_t length;
    int64_t interval; /* samples from one point to the next */
    int64_t position; /* samples since the last point */
    float complex from, to;
};

static void advance(fading *fade)
{
    size_t last = fade->length - 1;
    memmove(fade->history, fade->history + 1, last * sizeof *fade->history);
    fade->history[last] = 0;
    noise_add(fade->source, 1, &fade->history[last], 1);
    float complex sum = 0;
    for (size_t i = 0; i < fade->length; i++)
        sum += fade->taps[i] * fade->history[i];
    fade->from = fade->to;
    fade->to = sum;
    fade->position = 0;
}

fading *fading_create(double spread, uint64_t seed)
{
    fading *fade = mem_alloc(1, sizeof *fade);
    fade->interval = (int64_t)fmax(1, 1 / (POINTS_PER_SPREAD * spread));
    double deviation = 1 / (M_SQRT2 * M_PI * spread * fade->interval);
    size_t half = (size_t)ceil(DEVIATIONS_KEPT * deviation);
    fade->length = 2 * half + 1;
    fade->taps = mem_alloc(fade->length, sizeof *fade->taps);
    for (size_t i = 0; i < fade->length; i++) {
        double x = ((double)i - half) / deviation;
        fade->taps[i] = exp(-x * x / 2) / sqrt(deviation * sqrt(M_PI));
    }
    fade->source = noise_create(seed);
    fade->history = mem_alloc(fade->length, sizeof *fade->history);
    noise_add(fade->source, 1, fade->history, fade->length);
    advance(fade);
    advance(fade);
    return fade;
}

void fading_destroy(fading *fade)
{
    if (!fade)
        return;
    noise_destroy(fade->source);
    free(fade->taps);
    free(fade->history);
    free(fade);
}

void fading_execute(fading *fade, float complex *samples, size_t count)
{
    float scale = 1.0f / fade->interval;
    for (size_t i = 0; i < count; i++, fade->position++) {
        if (fade->position == fade->interval)
            advance(fade);
        samples[i] *= fade->from + (fade->to - fade->from) * (scale * fade->position);
    }
}
