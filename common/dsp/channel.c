#include "common/dsp/channel.h"

#include <math.h>
#include <string.h>

#include "common/dsp/multipath.h"
#include "common/dsp/noise.h"
#include "common/dsp/resampler.h"
#include "common/dsp/rotator.h"
#include "common/util/mem.h"
#include "common/util/rng.h"

static const double CLOCK_PASSBAND = 0.4;

typedef struct {
    noise *source;
    rng random;
    double mean_gap; /* this and the times below are in samples */
    double length;
    double now;
    double next_start;
    double end; /* of the latest burst */
} impulse_train;

/* A stage that is not in use is NULL. */
struct channel {
    channel_settings settings;
    multipath *paths;
    resampler *clock;
    rotator *offset;
    impulse_train impulses;
    noise *white;
    float complex block[MULTIPATH_BLOCK];
};

static void impulses_schedule(impulse_train *train)
{
    train->next_start -= train->mean_gap * log(1 - rng_uniform(&train->random));
}

static void impulses_init(impulse_train *train, const channel_settings *settings, uint64_t seed)
{
    train->random = (rng){seed};
    train->source = noise_create(rng_next(&train->random));
    train->mean_gap = settings->sample_rate / settings->impulses.rate_hz;
    train->length = fmax(1, round(settings->impulses.length_s * settings->sample_rate));
    impulses_schedule(train);
}

/* Bursts that overlap merge into a longer one. */
static void impulses_add(impulse_train *train, double power, float complex *samples, size_t count)
{
    double first = train->now, last = first + count;
    while (train->now < last) {
        if (floor(train->next_start) <= train->now) {
            train->end = train->now + train->length;
            impulses_schedule(train);
            continue;
        }
        double until = fmin(last, floor(train->next_start));
        double hit = fmin(until, train->end) - train->now;
        if (hit > 0)
            noise_add(train->source, power, samples + (size_t)(train->now - first), (size_t)hit);
        train->now = until;
    }
}

channel *channel_create(const channel_settings *settings, sc_error *err)
{
    if (!channel_settings_check(settings, err))
        return NULL;
    channel *sim = mem_alloc(1, sizeof *sim);
    sim->settings = *settings;

    /* Each stage has its own numbers, so that turning one on leaves the others as they were. */
    rng seeds = {settings->seed};
    uint64_t path_seed = rng_next(&seeds);
    uint64_t impulse_seed = rng_next(&seeds);
    uint64_t noise_seed = rng_next(&seeds);
    if (settings->path_count)
        sim->paths = multipath_create(settings, path_seed);
    if (settings->clock_ppm != 0)
        sim->clock = resampler_create(1 + settings->clock_ppm / 1e6, CLOCK_PASSBAND, NULL);
    if (settings->offset_hz != 0)
        sim->offset = rotator_create(settings->offset_hz / settings->sample_rate);
    if (settings->impulses.rate_hz > 0)
        impulses_init(&sim->impulses, settings, impulse_seed);
    if (settings->noise_power > 0)
        sim->white = noise_create(noise_seed);
    return sim;
}

void channel_destroy(channel *sim)
{
    if (!sim)
        return;
    multipath_destroy(sim->paths);
    resampler_destroy(sim->clock);
    rotator_destroy(sim->offset);
    noise_destroy(sim->impulses.source);
    noise_destroy(sim->white);
    free(sim);
}

size_t channel_latency(const channel *sim)
{
    return (sim->paths ? multipath_latency(sim->paths) : 0) +
           (sim->clock ? resampler_latency(sim->clock) : 0);
}

static size_t tail(const channel *sim)
{
    return sim->paths ? multipath_tail(sim->paths) : 0;
}

size_t channel_capacity(const channel *sim, size_t count)
{
    return sim->clock ? resampler_capacity(sim->clock, count + tail(sim)) : count + tail(sim);
}

/* The stages that run at the receiver's clock. Returns `count`. */
static size_t receive(channel *sim, float complex *samples, size_t count)
{
    if (sim->offset)
        rotator_execute(sim->offset, samples, count);
    if (sim->impulses.source)
        impulses_add(&sim->impulses, sim->settings.impulses.power, samples, count);
    if (sim->white)
        noise_add(sim->white, sim->settings.noise_power, samples, count);
    return count;
}

static size_t execute_block(channel *sim, size_t count, float complex *out)
{
    if (sim->paths)
        count = multipath_execute(sim->paths, sim->block, count);
    if (sim->clock)
        count = resampler_execute(sim->clock, sim->block, count, out);
    else
        memcpy(out, sim->block, count * sizeof *out);
    return receive(sim, out, count);
}

size_t channel_execute(channel *sim, const float complex *in, size_t count, float complex *out)
{
    size_t made = 0;
    for (size_t done = 0; done < count; done += MULTIPATH_BLOCK) {
        size_t part = count - done < MULTIPATH_BLOCK ? count - done : MULTIPATH_BLOCK;
        memcpy(sim->block, in + done, part * sizeof *in);
        made += execute_block(sim, part, out + made);
    }
    return made;
}

size_t channel_flush(channel *sim, float complex *out)
{
    size_t made = 0;
    for (size_t left = tail(sim); left;) {
        size_t part = left < MULTIPATH_BLOCK ? left : MULTIPATH_BLOCK;
        memset(sim->block, 0, sizeof sim->block);
        made += execute_block(sim, part, out + made);
        left -= part;
    }
    if (sim->clock)
        made += receive(sim, out + made, resampler_flush(sim->clock, out + made));
    return made;
}
