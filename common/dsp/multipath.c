#include "common/dsp/multipath.h"

#include <math.h>

#include "common/dsp/fading.h"
#include "common/dsp/rotator.h"
#include "common/dsp/sinc.h"
#include "common/util/mem.h"
#include "common/util/rng.h"

enum {
    TAPS = 28, /* of a fractional delay: clean to 0.4 of the rate */
    HALF = TAPS / 2,
};

typedef struct {
    size_t delay; /* in samples, rounded up */
    bool fractional;
    float taps[2 * TAPS];
    float gain;
    fading *fade;
    rotator *shift;
} ray;

struct multipath {
    ray rays[CHANNEL_MAX_PATHS];
    size_t ray_count;
    size_t longest; /* delay */
    size_t latency;
    float complex *line;
    size_t size;
    size_t past;   /* samples kept before `next` */
    size_t next;   /* where in `line` the next output's time is */
    size_t filled; /* where the next input goes */
    float complex work[MULTIPATH_BLOCK];
};

static void ray_init(ray *path, const channel_path *wanted, double rate, uint64_t seed)
{
    double delay = wanted->delay_s * rate;
    path->fractional = fabs(delay - round(delay)) > 1e-6;
    path->delay = (size_t)(path->fractional ? ceil(delay) : round(delay));
    if (path->fractional)
        sinc_design(path->taps, TAPS, 0.5, path->delay - delay);
    path->gain = pow(10, wanted->gain_db / 20);
    if (wanted->spread_hz > 0)
        path->fade = fading_create(wanted->spread_hz / rate, seed);
    if (wanted->shift_hz != 0)
        path->shift = rotator_create(wanted->shift_hz / rate);
}

multipath *multipath_create(const channel_settings *settings, uint64_t seed)
{
    multipath *paths = mem_alloc(1, sizeof *paths);
    rng seeds = {seed};
    paths->ray_count = settings->path_count;
    for (size_t i = 0; i < paths->ray_count; i++) {
        ray *path = &paths->rays[i];
        ray_init(path, &settings->paths[i], settings->sample_rate, rng_next(&seeds));
        if (path->delay > paths->longest)
            paths->longest = path->delay;
        if (path->fractional && path->delay + paths->latency < HALF)
            paths->latency = HALF - path->delay;
    }
    paths->past = paths->next = paths->filled = paths->longest + HALF;
    paths->size = 2 * (paths->past + MULTIPATH_BLOCK);
    paths->line = mem_alloc(paths->size, sizeof *paths->line);
    return paths;
}

void multipath_destroy(multipath *paths)
{
    if (!paths)
        return;
    for (size_t i = 0; i < paths->ray_count; i++) {
        fading_destroy(paths->rays[i].fade);
        rotator_destroy(paths->rays[i].shift);
    }
    free(paths->line);
    free(paths);
}

size_t multipath_latency(const multipath *paths)
{
    return paths->latency;
}

size_t multipath_tail(const multipath *paths)
{
    return paths->latency + paths->longest;
}

static void ray_execute(ray *path, const float complex *now, size_t count, float complex *out)
{
    const float complex *delayed = now - path->delay;
    if (path->fractional)
        for (size_t i = 0; i < count; i++)
            out[i] = sinc_apply(path->taps, delayed + i - (HALF - 1), TAPS);
    else
        memcpy(out, delayed, count * sizeof *out);
    if (path->fade)
        fading_execute(path->fade, out, count);
    if (path->shift)
        rotator_execute(path->shift, out, count);
}

static void append(multipath *paths, const float complex *samples, size_t count)
{
    if (paths->filled + count > paths->size) {
        size_t spent = paths->next - paths->past;
        paths->next -= spent;
        paths->filled -= spent;
        memmove(paths->line, paths->line + spent, paths->filled * sizeof *paths->line);
    }
    memcpy(paths->line + paths->filled, samples, count * sizeof *samples);
    paths->filled += count;
}

size_t multipath_execute(multipath *paths, float complex *samples, size_t count)
{
    append(paths, samples, count);
    size_t waiting = paths->filled - paths->next;
    size_t made = waiting > paths->latency ? waiting - paths->latency : 0;
    memset(samples, 0, made * sizeof *samples);
    for (ray *path = paths->rays; path < paths->rays + paths->ray_count; path++) {
        ray_execute(path, paths->line + paths->next, made, paths->work);
        for (size_t i = 0; i < made; i++)
            samples[i] += path->gain * paths->work[i];
    }
    paths->next += made;
    return made;
}
