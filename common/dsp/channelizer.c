/* Each channel is turned to 0 Hz and brought down in whole steps by short filters, which only keep
 * aliases out of it. The sharp filter runs last, at a low rate, and a resampler then gives the rate
 * that was asked for. */
#include "common/dsp/channelizer.h"

#include <math.h>

#include "common/dsp/resampler.h"
#include "common/dsp/rotator.h"
#include "common/dsp/sinc.h"
#include "common/util/mem.h"

enum {
    BLOCK = 4096,
    MAX_FACTOR = 16,
    MAX_STAGES = 8,
};

static const double MIN_PASSBAND = 1e-6; /* of the capture's rate; bounds the stages */
static const double MAX_PASSBAND = 0.49; /* of a rate */
static const double MIN_EDGE_RATIO = 1.02;
static const double COARSE_RATE = 4;  /* the least rate after a short filter, in stopbands */
static const double SHARP_RATE = 2.2; /* and after the sharp one */

/* A filter that keeps one output in `factor`. */
typedef struct {
    size_t factor, length, filled;
    float *taps;
    float complex *window;
} stage;

typedef struct {
    rotator *shift; /* NULL at the capture's centre */
    stage stages[MAX_STAGES];
    size_t stage_count;
    resampler *finish;
    float complex *out;
    double latency;
} branch;

struct channelizer {
    branch branches[CHANNELIZER_MAX_CHANNELS];
    size_t count;
    channelizer_handler handler;
    void *context;
    float complex work[BLOCK];
};

/* Adds a filter with those edges, and returns the rate after it. */
static double add_stage(branch *path, double rate, size_t factor, double pass, double stop)
{
    stage *step = &path->stages[path->stage_count++];
    size_t length = sinc_length((stop - pass) / rate);
    *step = (stage){.factor = factor,
                    .length = length,
                    .filled = length / 2 - 1,
                    .taps = mem_alloc(2 * length, sizeof *step->taps),
                    .window = mem_alloc(length + BLOCK, sizeof *step->window)};
    sinc_design(step->taps, length, (pass + stop) / 2 / rate, 0);
    path->latency += length / 2.0 / rate;
    return rate / factor;
}

/* Works in place on at most BLOCK samples, and returns how many came out. */
static size_t stage_execute(stage *step, float complex *samples, size_t count)
{
    memcpy(step->window + step->filled, samples, count * sizeof *samples);
    step->filled += count;
    size_t made = 0, next = 0;
    for (; next + step->length <= step->filled; next += step->factor)
        samples[made++] = sinc_apply(step->taps, step->window + next, step->length);
    step->filled -= next;
    memmove(step->window, step->window + next, step->filled * sizeof *samples);
    return made;
}

static bool band_check(const channelizer_band *band, double rate, sc_error *err)
{
    if (!(band->passband >= MIN_PASSBAND * rate && band->passband <= MAX_PASSBAND * band->rate &&
          band->stopband >= MIN_EDGE_RATIO * band->passband))
        return error_set(err, ERROR_INVALID, NULL,
                         "a channel at %g samples a second cannot pass %g Hz and stop %g Hz",
                         band->rate, band->passband, band->stopband);
    if (!(fabs(band->offset) + band->passband <= rate / 2 && band->passband <= MAX_PASSBAND * rate))
        return error_set(
            err, ERROR_INVALID, NULL,
            "a channel %.0f Hz wide and %.0f Hz from the centre needs a sample rate of at least "
            "%.0f Hz, not %.0f",
            2 * band->passband, band->offset,
            ceil(fmax(2 * (fabs(band->offset) + band->passband), band->passband / MAX_PASSBAND)),
            rate);
    return true;
}

static bool branch_init(branch *path, const channelizer_band *band, double rate, sc_error *err)
{
    if (!band_check(band, rate, err))
        return false;
    if (band->offset != 0)
        path->shift = rotator_create(-band->offset / rate);
    double pass = band->passband, stop = fmin(band->stopband, band->rate - pass);
    while (rate >= 2 * COARSE_RATE * stop) {
        size_t factor = (size_t)fmin(MAX_FACTOR, rate / (COARSE_RATE * stop));
        rate = add_stage(path, rate, factor, pass, rate / factor - stop);
    }
    if (stop < rate / 2)
        rate = add_stage(path, rate, (size_t)fmax(1, rate / (SHARP_RATE * stop)), pass, stop);
    /* Wide enough that the filter's skirt leaves no images. */
    double flat = fmax(0.1, fmax(pass / fmin(rate, band->rate), fmin(stop / rate, 0.46)));
    path->finish = resampler_create(band->rate / rate, fmin(flat, MAX_PASSBAND), err);
    if (!path->finish)
        return false;
    path->latency += resampler_latency(path->finish) / rate;
    path->out = mem_alloc(resampler_capacity(path->finish, BLOCK), sizeof *path->out);
    return true;
}

channelizer *channelizer_create(double sample_rate, const channelizer_band *bands, size_t count,
                                channelizer_handler handler, void *context, sc_error *err)
{
    if (count > CHANNELIZER_MAX_CHANNELS) {
        error_fill(err, ERROR_TOO_LARGE, NULL, "at most %d channels can be taken at once, not %zu",
                   CHANNELIZER_MAX_CHANNELS, count);
        return NULL;
    }
    channelizer *bank = mem_alloc(1, sizeof *bank);
    bank->count = count;
    bank->handler = handler;
    bank->context = context;
    for (size_t i = 0; i < count; i++) {
        if (!branch_init(&bank->branches[i], &bands[i], sample_rate, err)) {
            channelizer_destroy(bank);
            return NULL;
        }
    }
    return bank;
}

void channelizer_destroy(channelizer *bank)
{
    if (!bank)
        return;
    for (branch *path = bank->branches; path < bank->branches + bank->count; path++) {
        for (size_t i = 0; i < path->stage_count; i++) {
            free(path->stages[i].taps);
            free(path->stages[i].window);
        }
        rotator_destroy(path->shift);
        resampler_destroy(path->finish);
        free(path->out);
    }
    free(bank);
}

double channelizer_latency(const channelizer *bank, size_t index)
{
    return bank->branches[index].latency;
}

static void deliver(channelizer *bank, size_t index, size_t count)
{
    if (count)
        bank->handler(bank->context, index, bank->branches[index].out, count);
}

/* Sends the samples in `work` down a branch, from stage number `first`. */
static void descend(channelizer *bank, size_t index, size_t first, size_t count)
{
    branch *path = &bank->branches[index];
    for (size_t i = first; i < path->stage_count; i++)
        count = stage_execute(&path->stages[i], bank->work, count);
    deliver(bank, index, resampler_execute(path->finish, bank->work, count, path->out));
}

void channelizer_execute(channelizer *bank, const float complex *samples, size_t count)
{
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t part = count - done < BLOCK ? count - done : BLOCK;
        for (size_t index = 0; index < bank->count; index++) {
            memcpy(bank->work, samples + done, part * sizeof *samples);
            if (bank->branches[index].shift)
                rotator_execute(bank->branches[index].shift, bank->work, part);
            descend(bank, index, 0, part);
        }
    }
}

/* No filter is longer than BLOCK, so one block of silence empties each. */
void channelizer_flush(channelizer *bank)
{
    for (size_t index = 0; index < bank->count; index++) {
        branch *path = &bank->branches[index];
        for (size_t i = 0; i < path->stage_count; i++) {
            memset(bank->work, 0, sizeof bank->work);
            descend(bank, index, i, path->stages[i].length / 2);
        }
        deliver(bank, index, resampler_flush(path->finish, path->out));
    }
}
