#include "proto/vdes/rx/search.h"

#include <float.h>
#include <string.h>

#include "common/dsp/phasor.h"
#include "common/dsp/rrc.h"
#include "common/util/mem.h"
#include "proto/vdes/burst.h"
#include "proto/vdes/receiver.h"

enum {
    STEP = VDES_RECEIVER_OVERSAMPLING,
    REACH = 4 * STEP, /* a short matched filter is enough to find a burst */
    SPAN = (VDES_SYNC_SYMBOLS - 1) * STEP,
    LANES = 4,
};

/* A sync word at an Es/N0 of 1 dB scores about 0.55. Noise passes at about one symbol in 1,000 for
 * each pattern, and the link ID then tells them apart. */
static const float THRESHOLD = 0.24f;

typedef float lanes __attribute__((vector_size(LANES * sizeof(float))));

/* A sync word at one carrier offset. */
typedef struct {
    lanes real[VDES_SYNC_SYMBOLS], imag[VDES_SYNC_SYMBOLS];
} pattern;

struct vdes_search {
    lanes taps[REACH + 1]; /* from the centre outwards */
    pattern *patterns;
    size_t pattern_count;
    float *real, *imag; /* after the filter */
    float *scores;
    size_t filtered, scored;
};

static lanes splat(float value)
{
    return (lanes){value, value, value, value};
}

static lanes load(const void *from)
{
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

bool vdes_search_expects(const vdes_channel *channel, vdes_sync sync)
{
    for (int id = 0; id < VDES_LINK_IDS; id++) {
        const vdes_link *link = vdes_link_find(id, NULL);
        if (link && link->channel == channel && link->sync == sync)
            return true;
    }
    return false;
}

/* The offsets are so close that a carrier between two loses 0.6 dB at most. */
static void add_patterns(vdes_search *search, const vdes_channel *channel, vdes_sync sync)
{
    double width = 2 * VDES_RECEIVER_MAX_OFFSET_HZ / channel->symbol_rate;
    size_t count = (size_t)ceil(width * VDES_SYNC_SYMBOLS * 2.5);
    float complex word[VDES_SYNC_SYMBOLS];
    vdes_burst_sync(sync, word);
    search->patterns = mem_resize(search->patterns, search->pattern_count + count, sizeof(pattern));
    for (size_t i = 0; i < count; i++) {
        pattern *made = &search->patterns[search->pattern_count++];
        double frequency = width * ((i + 0.5) / count - 0.5);
        for (int n = 0; n < VDES_SYNC_SYMBOLS; n++) {
            double complex point = word[n] * phasor_of_turns(frequency * n);
            made->real[n] = splat((float)creal(point));
            made->imag[n] = splat((float)cimag(point));
        }
    }
}

vdes_search *vdes_search_create(const vdes_channel *channel, size_t capacity)
{
    vdes_search *search = mem_alloc(1, sizeof *search);
    for (int tap = 0; tap <= REACH; tap++)
        search->taps[tap] = splat((float)rrc_tapered((double)tap / STEP, channel->roll_off, 5));
    for (vdes_sync sync = VDES_SYNC_TERRESTRIAL; sync <= VDES_SYNC_SATELLITE; sync++)
        if (vdes_search_expects(channel, sync))
            add_patterns(search, channel, sync);
    search->real = mem_alloc(capacity, sizeof(float));
    search->imag = mem_alloc(capacity, sizeof(float));
    search->scores = mem_alloc(capacity, sizeof(float));
    vdes_search_reset(search);
    return search;
}

void vdes_search_destroy(vdes_search *search)
{
    if (!search)
        return;
    free(search->patterns);
    free(search->real);
    free(search->imag);
    free(search->scores);
    free(search);
}

void vdes_search_reset(vdes_search *search)
{
    search->filtered = search->scored = REACH;
    memset(search->scores, 0, REACH * sizeof(float));
}

/* Filters LANES samples from `at`. */
static void filter_lanes(vdes_search *search, const float complex *samples, size_t at)
{
    const float complex *centre = samples + at;
    lanes first = search->taps[0] * load(centre), second = search->taps[0] * load(centre + 2);
    for (int tap = 1; tap <= REACH; tap++) {
        first += search->taps[tap] * (load(centre - tap) + load(centre + tap));
        second += search->taps[tap] * (load(centre + 2 - tap) + load(centre + 2 + tap));
    }
    lanes real = {first[0], first[2], second[0], second[2]};
    lanes imag = {first[1], first[3], second[1], second[3]};
    memcpy(search->real + at, &real, sizeof real);
    memcpy(search->imag + at, &imag, sizeof imag);
}

/* The squared correlation with a pattern. */
static lanes match(const pattern *word, const float *real, const float *imag)
{
    lanes i = {0}, q = {0};
    for (int n = 0; n < VDES_SYNC_SYMBOLS; n++) {
        lanes x = load(real + n * STEP), y = load(imag + n * STEP);
        i += x * word->real[n] + y * word->imag[n];
        q += y * word->real[n] - x * word->imag[n];
    }
    return i * i + q * q;
}

/* Scores LANES samples from `at`. The energy is summed afresh, so a strong burst leaves nothing
 * behind that could hide a weak one. */
static void score_lanes(vdes_search *search, size_t at)
{
    const float *real = search->real + at, *imag = search->imag + at;
    lanes energy = splat(FLT_MIN), best = {0};
    for (int n = 0; n <= SPAN; n += STEP)
        energy += load(real + n) * load(real + n) + load(imag + n) * load(imag + n);
    for (size_t i = 0; i < search->pattern_count; i++) {
        lanes power = match(&search->patterns[i], real, imag);
        for (int lane = 0; lane < LANES; lane++)
            best[lane] = power[lane] > best[lane] ? power[lane] : best[lane];
    }
    best /= energy * splat(VDES_SYNC_SYMBOLS);
    memcpy(search->scores + at, &best, sizeof best);
}

size_t vdes_search_execute(vdes_search *search, const float complex *samples, size_t count)
{
    for (; search->filtered + LANES + REACH <= count; search->filtered += LANES)
        filter_lanes(search, samples, search->filtered);
    for (; search->scored + LANES + SPAN <= search->filtered; search->scored += LANES)
        score_lanes(search, search->scored);
    return search->scored;
}

bool vdes_search_peak(const vdes_search *search, size_t sample, double *fraction)
{
    const float *score = search->scores + sample;
    if (!(score[0] > THRESHOLD && score[0] > score[-1] && score[0] >= score[1]))
        return false;
    double rise = (double)score[0] - score[-1], fall = (double)score[0] - score[1];
    *fraction = (rise - fall) / (rise + fall) / 2;
    return true;
}

void vdes_search_drop(vdes_search *search, size_t count)
{
    search->filtered -= count;
    search->scored -= count;
    memmove(search->real, search->real + count, search->filtered * sizeof(float));
    memmove(search->imag, search->imag + count, search->filtered * sizeof(float));
    memmove(search->scores, search->scores + count, search->scored * sizeof(float));
}
