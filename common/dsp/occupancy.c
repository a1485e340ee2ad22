#include "common/dsp/occupancy.h"

#include <math.h>
#include <string.h>

#include "common/dsp/periodogram.h"
#include "common/util/mem.h"

static const double SEGMENT_S = 0.008; /* at least; the size is a power of two */
static const double SLICE_HZ = 500;
static const double IMPULSE_RISE = 1.5;     /* of a segment's floor over the typical one */
static const double DYNAMIC_RANGE = 3.2e-8; /* 75 dB */
static const float SILENCE = 1e-30f;
static const float MAX_LEVEL = 1e15f;

struct occupancy {
    occupancy_callback *callback;
    void *context;
    double threshold_db;
    periodogram *spectrum;
    size_t size; /* samples in a segment, and bins in its spectrum */
    size_t band_start, band_bins, slice_bins;
    size_t segments, interval; /* the segments and the samples of one report */

    int64_t first_sample;
    size_t filled;
    float complex *samples;
    float *powers;  /* each segment's spectrum */
    float *floors;  /* each segment's median bin */
    float *mean;    /* the interval's spectrum */
    float *scratch; /* for medians */
};

static bool settings_check(const occupancy_settings *settings, sc_error *err)
{
    double rate = settings->sample_rate, width = settings->bandwidth_hz;
    if (!(rate >= 8000 && rate <= 1e6))
        return error_set(err, ERROR_INVALID, NULL, "the sample rate must be 8 kHz to 1 MHz");
    if (!(width >= SLICE_HZ && width <= rate / 2 && fabs(settings->centre_hz) < (rate - width) / 2))
        return error_set(err, ERROR_INVALID, NULL,
                         "the band must be %g to %g Hz wide, and lie within +/- %g Hz", SLICE_HZ,
                         rate / 2, rate / 2);
    if (!(settings->interval_s >= 0.05 && settings->interval_s <= 2))
        return error_set(err, ERROR_INVALID, NULL, "the interval must be 0.05 to 2 s");
    if (!(settings->threshold_db > 0))
        return error_set(err, ERROR_INVALID, NULL, "the threshold must be above 0 dB");
    return true;
}

occupancy *occupancy_create(const occupancy_settings *settings, occupancy_callback *callback,
                            void *context, sc_error *err)
{
    if (!settings_check(settings, err))
        return NULL;
    occupancy *detector = mem_alloc(1, sizeof *detector);
    detector->callback = callback;
    detector->context = context;
    detector->threshold_db = settings->threshold_db;

    double rate = settings->sample_rate;
    size_t size = detector->size = (size_t)exp2(ceil(log2(SEGMENT_S * rate)));
    double bin_hz = rate / size;
    detector->band_bins = (size_t)(settings->bandwidth_hz / bin_hz);
    detector->slice_bins = (size_t)(SLICE_HZ / bin_hz);
    detector->band_start = (size_t)lround(settings->centre_hz / bin_hz +
                                          (size - detector->band_bins + 1) / 2.0 - 0.01);
    detector->interval = (size_t)lround(settings->interval_s * rate);
    detector->segments = 3 * detector->interval / size - 1;

    detector->spectrum = periodogram_create(size);
    detector->samples = mem_alloc(detector->interval, sizeof *detector->samples);
    detector->powers = mem_alloc(detector->segments * size, sizeof(float));
    detector->floors = mem_alloc(detector->segments, sizeof(float));
    detector->mean = mem_alloc(size, sizeof(float));
    detector->scratch = mem_alloc(size + detector->segments, sizeof(float));
    return detector;
}

void occupancy_reset(occupancy *detector)
{
    detector->first_sample = 0;
    detector->filled = 0;
}

void occupancy_destroy(occupancy *detector)
{
    if (!detector)
        return;
    periodogram_destroy(detector->spectrum);
    free(detector->samples);
    free(detector->powers);
    free(detector->floors);
    free(detector->mean);
    free(detector->scratch);
    free(detector);
}

/* Hoare's selection. It reorders the values. */
static float median(float *values, size_t count)
{
    const long middle = (long)count / 2;
    for (long left = 0, right = (long)count - 1; left < right;) {
        float pivot = values[middle];
        long up = left, down = right;
        while (up <= down) {
            while (values[up] < pivot)
                up++;
            while (values[down] > pivot)
                down--;
            if (up <= down) {
                float held = values[up];
                values[up++] = values[down];
                values[down--] = held;
            }
        }
        left = down < middle ? up : left;
        right = up > middle ? down : right;
    }
    return values[middle];
}

static float median_outside_band(const occupancy *detector, const float *power)
{
    size_t below = detector->band_start, end = below + detector->band_bins;
    memcpy(detector->scratch, power, below * sizeof *power);
    memcpy(detector->scratch + below, power + end, (detector->size - end) * sizeof *power);
    return median(detector->scratch, detector->size - detector->band_bins);
}

/* Fills `powers` and `floors`, and returns the typical segment's floor. */
static float analyse_segments(occupancy *detector)
{
    size_t size = detector->size, segments = detector->segments;
    for (size_t s = 0; s < segments; s++) {
        float *power = detector->powers + s * size;
        size_t start = s * (detector->interval - size) / (segments - 1);
        periodogram_execute(detector->spectrum, detector->samples + start, power);
        detector->floors[s] = median_outside_band(detector, power);
    }
    memcpy(detector->scratch, detector->floors, segments * sizeof(float));
    return fmaxf(SILENCE, median(detector->scratch, segments));
}

/* Fills `mean`, and returns the noise power in one bin. */
static double average_segments(occupancy *detector, float typical)
{
    size_t size = detector->size;
    memset(detector->mean, 0, size * sizeof(float));
    for (size_t s = 0; s < detector->segments; s++) {
        double level = detector->floors[s];
        double weight = (level > IMPULSE_RISE * typical ? typical / level : 1) / detector->segments;
        for (size_t i = 0; i < size; i++)
            detector->mean[i] += weight * detector->powers[s * size + i];
    }
    float strongest = 0;
    for (size_t i = 0; i < size; i++)
        strongest = detector->mean[i] > strongest ? detector->mean[i] : strongest;
    /* One segment's noise has an exponential distribution, whose median is ln 2 of its mean. This
     * second estimate holds the floor up when part of the interval was silent. */
    double noise = fmax(median_outside_band(detector, detector->mean), typical / M_LN2);
    return fmax(noise, DYNAMIC_RANGE * strongest);
}

static double mean_power(const float *power, size_t bins)
{
    double sum = 0;
    for (size_t i = 0; i < bins; i++)
        sum += power[i];
    return fmax(SILENCE, sum / bins);
}

static void judge_interval(occupancy *detector)
{
    double noise = average_segments(detector, analyse_segments(detector));
    const float *band = detector->mean + detector->band_start;
    size_t bins = detector->band_bins;
    double slice = 0;
    for (size_t i = 0; i + detector->slice_bins <= bins; i++)
        slice = fmax(slice, mean_power(band + i, detector->slice_bins));
    occupancy_report report = {
        .first_sample = detector->first_sample,
        .sample_count = (int64_t)detector->interval,
        .level_db = 10 * log10(mean_power(band, bins) * bins),
        .floor_db = 10 * log10(noise * bins),
        .excess_db = 10 * log10(slice / noise),
    };
    report.busy = report.excess_db >= detector->threshold_db;
    detector->first_sample += report.sample_count;
    detector->filled = 0;
    detector->callback(detector->context, &report);
}

void occupancy_execute(occupancy *detector, const float complex *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        bool usable = fabsf(crealf(samples[i])) + fabsf(cimagf(samples[i])) < MAX_LEVEL;
        detector->samples[detector->filled++] = usable ? samples[i] : 0;
        if (detector->filled == detector->interval)
            judge_interval(detector);
    }
}
