#include "common/dsp/signal_meter.h"

#include <math.h>
#include <string.h>

#include "common/dsp/periodogram.h"
#include "common/util/mem.h"

enum {
    LEVELS = 600, /* classes of 1 dB */
    LOWEST_DB = -300,
    GAP_DB = 20,
    HOPS = 4, /* to a segment */
    MAX_SEGMENT = 1 << 18,
};

static const double MOMENT_S = 0.002;
static const double SEGMENT_S = 0.15; /* at least; the size is a power of two */
static const double TAIL = 0.05;      /* the share of the energy left out at each edge */

typedef struct {
    double energy;
    double count;
} tally;

struct signal_meter {
    double sample_rate;
    bool real;
    tally moment;
    tally levels[LEVELS]; /* the moments, by their power */

    periodogram *spectrum;
    size_t size, filled;
    float complex *segment;
    float *power;
    double *total; /* of every segment's `power` */
};

signal_meter *signal_meter_create(double sample_rate, bool real)
{
    signal_meter *meter = mem_alloc(1, sizeof *meter);
    meter->sample_rate = sample_rate;
    meter->real = real;
    meter->size = (size_t)fmax(HOPS, fmin(MAX_SEGMENT, exp2(ceil(log2(SEGMENT_S * sample_rate)))));
    meter->filled = meter->size - meter->size / HOPS;
    meter->spectrum = periodogram_create(meter->size);
    meter->segment = mem_alloc(meter->size, sizeof *meter->segment);
    meter->power = mem_alloc(meter->size, sizeof *meter->power);
    meter->total = mem_alloc(meter->size, sizeof *meter->total);
    return meter;
}

void signal_meter_destroy(signal_meter *meter)
{
    if (!meter)
        return;
    periodogram_destroy(meter->spectrum);
    free(meter->segment);
    free(meter->power);
    free(meter->total);
    free(meter);
}

static void end_moment(signal_meter *meter)
{
    if (meter->moment.energy > 0) {
        double level = 10 * log10(meter->moment.energy / meter->moment.count) - LOWEST_DB;
        tally *class = &meter->levels[(size_t)fmax(0, fmin(level, LEVELS - 1))];
        class->energy += meter->moment.energy;
        class->count += meter->moment.count;
    }
    meter->moment = (tally){0};
}

static void end_segment(signal_meter *meter)
{
    periodogram_execute(meter->spectrum, meter->segment, meter->power);
    for (size_t i = 0; i < meter->size; i++)
        meter->total[i] += meter->power[i];
    size_t hop = meter->size / HOPS;
    meter->filled = meter->size - hop;
    memmove(meter->segment, meter->segment + hop, meter->filled * sizeof *meter->segment);
}

void signal_meter_execute(signal_meter *meter, const float complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        meter->moment.energy += crealf(samples[i] * conjf(samples[i]));
        if (++meter->moment.count >= MOMENT_S * meter->sample_rate)
            end_moment(meter);
        meter->segment[meter->filled++] = samples[i];
        if (meter->filled == meter->size)
            end_segment(meter);
    }
}

static tally sum_levels(const signal_meter *meter, int from)
{
    tally sum = {0};
    for (int i = from < 0 ? 0 : from; i < LEVELS; i++) {
        sum.energy += meter->levels[i].energy;
        sum.count += meter->levels[i].count;
    }
    return sum;
}

/* The usual level is the one that has half of the energy above it. */
static double power_while_on(const signal_meter *meter)
{
    double half = sum_levels(meter, 0).energy / 2;
    int usual = LEVELS - 1;
    for (double above = meter->levels[usual].energy; above < half && usual > 0;)
        above += meter->levels[--usual].energy;
    tally on = sum_levels(meter, usual - GAP_DB);
    return on.count > 0 ? on.energy / on.count : 0;
}

/* The place, in bins, that has `share` of the energy below it. */
static double quantile(const double *power, size_t bins, double share)
{
    double wanted = 0;
    for (size_t i = 0; i < bins; i++)
        wanted += share * power[i];
    for (size_t i = 0; i < bins; i++) {
        if (power[i] > wanted)
            return i + wanted / power[i];
        wanted -= power[i];
    }
    return bins;
}

signal_measure signal_meter_finish(signal_meter *meter)
{
    end_moment(meter);
    for (int hop = 0; hop < HOPS; hop++) {
        memset(meter->segment + meter->filled, 0,
               (meter->size - meter->filled) * sizeof *meter->segment);
        end_segment(meter);
    }
    size_t first = meter->real ? meter->size / 2 : 0, bins = meter->size - first;
    const double *power = meter->total + first;
    double width = (quantile(power, bins, 1 - TAIL) - quantile(power, bins, TAIL)) / (1 - 2 * TAIL);
    return (signal_measure){power_while_on(meter),
                            fmin(width, bins) * meter->sample_rate / meter->size};
}
