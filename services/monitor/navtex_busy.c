#include "services/monitor/navtex_busy.h"

#include <math.h>

#include "common/dsp/periodogram.h"
#include "common/util/mem.h"

enum {
    SIZE = 64, /* of a segment, and of its spectrum */
    SEGMENTS = 15,
    SLICE_BINS = 5,
    SEARCH_BINS = NAVTEX_SEARCH_HZ * SIZE / CHANNEL_NBDP_RATE,
    SLICES = 2 * SEARCH_BINS + 1,
    BAND_BINS = SLICES + SLICE_BINS - 1,
    BAND_START = SIZE / 2 - BAND_BINS / 2,
};

static const float THRESHOLD = 4;
static const float SILENCE = 1e-30f;
static const float MAX_LEVEL = 1e15f;

struct navtex_busy {
    navtex_busy_handler handler;
    void *context;
    periodogram *spectrum;
    int64_t first_sample;
    size_t filled;
    float complex samples[NAVTEX_BUSY_INTERVAL];
};

navtex_busy *navtex_busy_create(navtex_busy_handler handler, void *context)
{
    navtex_busy *self = mem_alloc(1, sizeof *self);
    self->handler = handler;
    self->context = context;
    self->spectrum = periodogram_create(SIZE);
    return self;
}

/* The noise in one bin: from the median outside the band, which is ln 2 of the mean. */
static float noise_floor(const float power[SIZE])
{
    float sorted[SIZE - BAND_BINS] = {0};
    for (size_t count = 0; count < COUNT_OF(sorted); count++) {
        float value = power[count < BAND_START ? count : count + BAND_BINS];
        size_t at = count;
        for (; at && sorted[at - 1] > value; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = value;
    }
    return fmaxf(SILENCE, sorted[COUNT_OF(sorted) / 2] / (float)M_LN2);
}

static bool is_busy(navtex_busy *self)
{
    int votes[SLICES] = {0};
    for (size_t segment = 0; segment < SEGMENTS; segment++) {
        float power[SIZE];
        size_t start = segment * (NAVTEX_BUSY_INTERVAL - SIZE) / (SEGMENTS - 1);
        periodogram_execute(self->spectrum, self->samples + start, power);
        float limit = THRESHOLD * SLICE_BINS * noise_floor(power);
        for (size_t slice = 0; slice < SLICES; slice++) {
            float sum = 0;
            for (size_t bin = 0; bin < SLICE_BINS; bin++)
                sum += power[BAND_START + slice + bin];
            if (sum > limit && ++votes[slice] > SEGMENTS / 2)
                return true;
        }
    }
    return false;
}

void navtex_busy_execute(navtex_busy *self, const float complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        bool usable = fabsf(crealf(samples[i])) + fabsf(cimagf(samples[i])) < MAX_LEVEL;
        self->samples[self->filled++] = usable ? samples[i] : 0;
        if (self->filled < NAVTEX_BUSY_INTERVAL)
            continue;
        self->handler(self->context, self->first_sample, is_busy(self));
        self->first_sample += NAVTEX_BUSY_INTERVAL;
        self->filled = 0;
    }
}

void navtex_busy_reset(navtex_busy *self)
{
    self->first_sample = 0;
    self->filled = 0;
}

void navtex_busy_destroy(navtex_busy *self)
{
    if (self)
        periodogram_destroy(self->spectrum);
    free(self);
}
