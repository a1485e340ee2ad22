/* The window's spectrum is taken at half the carrier spacing, and only its phases are kept, so
 * neither the level nor a strong interfering carrier matters. Multiplied by the sync sequence and
 * transformed back, it has a peak at the delay of each path. */
#include "proto/navdat/phy/search.h"

#include <float.h>
#include <string.h>

#include "common/dsp/blanker.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/navdat/phy/delay.h"

enum {
    STEPS = 3, /* half spacings tried on each side, which reaches past 70 Hz */
    MAX_BINS = 2 * (NAVDAT_MAX_CARRIERS + STEPS),
    REACH = NAVDAT_SEARCH_HOP / 2 + 16,
    ECHO_GAP = 4, /* taps from a path to the nearest that can be told from it */
};

#define ECHO_FLOOR 3.0f /* what a second path scores over this counts too */

/* A narrow sync symbol holds little energy, so its threshold lets noise through a few times a
 * second, for the pilots to reject. */
static const float THRESHOLDS[NAVDAT_BANDWIDTHS] = {6.5f, 12, 15, 17};

struct navdat_search {
    const navdat_cell_map *layouts;
    fft *spectrum;
    navdat_delay delays[NAVDAT_BANDWIDTHS];
    float complex phases[MAX_BINS];
};

navdat_search *navdat_search_create(const navdat_cell_map layouts[NAVDAT_BANDWIDTHS])
{
    navdat_search *search = mem_alloc(1, sizeof *search);
    search->layouts = layouts;
    search->spectrum = fft_create(2 * layouts->profile->useful, FFT_FORWARD);
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        navdat_delay_init(&search->delays[b], &layouts[b]);
    return search;
}

void navdat_search_destroy(navdat_search *search)
{
    if (!search)
        return;
    fft_destroy(search->spectrum);
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        navdat_delay_release(&search->delays[b]);
    free(search);
}

/* The strongest of the taps from `first` to `last`, and its power. */
static float strongest(const navdat_delay *delay, const float complex *taps, int first, int last,
                       int *where)
{
    float best = 0;
    *where = first;
    for (int tap = first; tap <= last; tap++) {
        float power = phasor_power(taps[fft_bin(tap, delay->size)]);
        if (power > best) {
            best = power;
            *where = tap;
        }
    }
    return best;
}

/* Tries one carrier offset; `phases` points at the bin that would hold carrier 0. */
static navdat_sighting correlate(const navdat_cell_map *layout, navdat_delay *delay,
                                 const float complex *phases)
{
    float complex products[NAVDAT_MAX_CARRIERS];
    for (int c = 0; c < layout->carriers; c++)
        products[c] = phases[2 * (c - layout->edge)] * (float)layout->pilot[c];
    const float complex *taps = navdat_delay_taps(delay, products);

    int guard = layout->profile->guard, tap, echo;
    float noise = layout->carriers - 1;
    float score = strongest(delay, taps, (guard / 2.0 - REACH) / delay->step,
                            (guard / 2.0 + REACH) / delay->step, &tap) /
                  noise;
    if (score > ECHO_FLOOR) {
        float before = strongest(delay, taps, tap - delay->reach, tap - ECHO_GAP, &echo);
        float after = strongest(delay, taps, tap + ECHO_GAP, tap + delay->reach, &echo);
        score += fmaxf(fmaxf(before, after) / noise - ECHO_FLOOR, 0);
    }
    return (navdat_sighting){.margin = score - THRESHOLDS[layout->bandwidth],
                             .start = (int)(tap * delay->step) - guard};
}

static navdat_sighting best_offset(const navdat_cell_map *layout, navdat_delay *delay,
                                   const float complex *phases)
{
    navdat_sighting best = {.margin = -INFINITY};
    for (int step = -STEPS; step <= STEPS; step++) {
        navdat_sighting found = correlate(layout, delay, phases + step);
        found.offset_hz = step * 0.5f * NAVDAT_SAMPLE_RATE / layout->profile->useful;
        if (found.margin > best.margin)
            best = found;
    }
    return best;
}

void navdat_search_execute(navdat_search *search, const float complex *window,
                           navdat_sighting sightings[NAVDAT_BANDWIDTHS])
{
    int useful = search->layouts->profile->useful;
    float complex *input = fft_input(search->spectrum);
    memcpy(input, window, useful * sizeof *window);
    blanker_execute(input, useful);
    const float complex *bins = fft_compute(search->spectrum);

    int last = 2 * search->layouts[NAVDAT_BANDWIDTHS - 1].edge + STEPS;
    float complex *phases = search->phases + last;
    for (int k = -last; k <= last; k++) {
        float complex bin = bins[fft_bin(k, 2 * useful)];
        phases[k] = bin * (1 / sqrtf(phasor_power(bin) + FLT_MIN));
    }
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        sightings[b] = best_offset(&search->layouts[b], &search->delays[b], phases);
}
