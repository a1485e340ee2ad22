#include "proto/nbdp/acquisition.h"

#include <math.h>

#include "proto/nbdp/framer.h"
#include "proto/nbdp/soft_bits.h"

enum {
    BIT = NBDP_CHANNEL_RATE / NBDP_BAUD,
    SHORTEST = 6 * NBDP_PAIR_BITS * BIT,
    SETTLED = 5 * NBDP_CHANNEL_RATE / 2,
    LONGEST = 5 * NBDP_CHANNEL_RATE,
    LEAD_BITS = NBDP_COPY_DISTANCE + NBDP_SIGNAL_BITS,
    LEAD = (LEAD_BITS + 3) * BIT,
    STRAY_PAIRS = 4, /* so few before phasing are taken for noise that happened to fit */
};

/* Random bits reach this evidence about once in e to its power tries. */
static const float ENOUGH = 32;
static const float MARGIN = 12; /* over every other reading */
static const float TOLL = 0.7f; /* on each pair, so that a run does not reach back into noise */

/* The best run of pairs up to now, for one way of reading the bits. */
typedef struct {
    float evidence;
    float peak;
    double start, peak_start;
    int pairs;
    int phasing_run;
    bool phasing, peak_phasing;
    uint8_t last;
} reading;

static void extend(reading *run, const nbdp_pair *pair, double time, double period)
{
    bool phasing = pair->best == NBDP_PHASING;
    /* One signal over and over, as at the end of an emission, is valid however it is cut. */
    bool repeat = pair->best == run->last && !phasing;
    run->last = pair->best;
    if (run->evidence <= 0) {
        run->start = time;
        run->pairs = run->phasing_run = 0;
        run->phasing = false;
    }
    run->evidence =
        fmaxf(0, run->evidence + (repeat ? fminf(pair->evidence, -1) : pair->evidence) - TOLL);
    run->phasing_run = phasing ? run->phasing_run + 1 : 0;
    if (++run->pairs <= STRAY_PAIRS + 2 && run->phasing_run == 2 && !run->phasing) {
        run->phasing = true;
        /* A whole run of traffic before the phasing is kept. */
        if (run->evidence < ENOUGH * 0.7f)
            run->start = time - NBDP_PAIR_BITS * period;
    }
    if (run->evidence > run->peak) {
        run->peak = run->evidence;
        run->peak_start = run->start;
        run->peak_phasing = run->phasing;
    }
}

static void read_bits(nbdp_bit_clock clock, const float complex *channel, int count,
                      reading runs[2 * NBDP_PAIR_BITS])
{
    nbdp_soft_bits soft = {0};
    nbdp_framer framer = {0};
    double start = clock.time;
    int bits = (int)((count - NBDP_BIT_SPAN - start) / clock.period);
    for (int i = -NBDP_SOFT_DELAY; i < bits; i++) {
        nbdp_bit bit =
            i + NBDP_SOFT_DELAY < bits ? nbdp_bit_clock_read(&clock, channel, 0) : (nbdp_bit){0};
        float odds = nbdp_soft_bits_execute(&soft, bit);
        if (i < 0)
            continue;
        nbdp_pair pairs[2];
        nbdp_framer_execute(&framer, odds, pairs);
        double end = start + (i + 1) * clock.period;
        for (int inverted = 0; inverted < 2 && end > LEAD + (NBDP_SIGNAL_BITS - 2) * BIT;
             inverted++)
            extend(&runs[i % NBDP_PAIR_BITS * 2 + inverted], &pairs[inverted], end, clock.period);
    }
}

/* Returns the evidence for the best reading, or 0 if another is nearly as good. */
static float attempt(const nbdp_band *band, double centre_hz, int64_t from, nbdp_lock *lock)
{
    float complex channel[LEAD + LONGEST];
    int count = (int)(nbdp_band_now(band) - from);
    if (count < SHORTEST)
        return 0;
    nbdp_band_extract(band, centre_hz, from - LEAD, LEAD + count, channel);
    nbdp_bit_clock clock = nbdp_bit_clock_estimate(channel + LEAD, count);
    clock.time += LEAD - LEAD_BITS * clock.period;
    reading runs[2 * NBDP_PAIR_BITS] = {0};
    read_bits(clock, channel, LEAD + count, runs);
    int best = 0;
    float second = 0;
    for (int i = 1; i < 2 * NBDP_PAIR_BITS; i++) {
        second = fmaxf(second, fminf(runs[i].peak, runs[best].peak));
        best = runs[i].peak > runs[best].peak ? i : best;
    }
    *lock = (nbdp_lock){
        .centre_hz = centre_hz + clock.offset_hz,
        .time = (double)(from - LEAD) + runs[best].peak_start,
        .period = clock.period,
        .inverted = best % 2,
        .phasing = runs[best].peak_phasing,
    };
    return runs[best].peak > second + MARGIN ? runs[best].peak : 0;
}

bool nbdp_acquire(const nbdp_band *band, double centre_hz, double since, nbdp_lock *lock)
{
    int64_t from = (int64_t)fmax(since, (double)(nbdp_band_now(band) - LONGEST));
    if (attempt(band, centre_hz, from, lock) < ENOUGH * 0.7f)
        return false;
    /* Again, on the centre and without what came before, which has another clock or none. */
    from = (int64_t)fmax((double)from, lock->time - 2 * NBDP_PAIR_BITS * BIT);
    /* A short, weak signal gives a poor speed, and nothing is lost by waiting. */
    bool brief = nbdp_band_now(band) - from < SETTLED;
    return attempt(band, lock->centre_hz, from, lock) >= (brief ? 1.5f * ENOUGH : ENOUGH);
}
