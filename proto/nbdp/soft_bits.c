#include "proto/nbdp/soft_bits.h"

#include "common/dsp/phasor.h"

enum {
    NEIGHBOURS = 3, /* on each side, whose phase is used */
    PATHS = 1 << NEIGHBOURS,
    LEVEL_REACH = NBDP_SOFT_DELAY - NEIGHBOURS,
    NEAR_REACH = 3,
};

static const float SILENCE = 1e-30f, MAX_ODDS = 12, MAX_PHASE_ODDS = 8, LEARNING = 0.04f;

static nbdp_soft_bit *ago(nbdp_soft_bits *self, int bits)
{
    return &self->ring[(self->next - 1 - (unsigned)bits) % NBDP_SOFT_RING];
}

static float clamp(float value, float low, float high)
{
    return value < low ? low : value > high ? high : value;
}

/* The log of the Bessel function I0, to within 0.06. */
static float log_i0(float complex value)
{
    float square = phasor_power(value);
    if (square < 4)
        return square / (4 + 0.22f * square);
    return sqrtf(square) - 0.25f * logf(square) - 0.87f;
}

/* The power of each tone and of the noise around a bit. Means of logs let a few wild bits pass. */
static float usual_levels(nbdp_soft_bits *self, float power[2])
{
    float strong[2] = {0}, count[2] = {0}, weak = 0;
    for (int i = 0; i <= 2 * LEVEL_REACH; i++) {
        const nbdp_soft_bit *bit = ago(self, i);
        if (bit->weak > SILENCE) {
            strong[bit->higher] += bit->log_strong;
            count[bit->higher]++;
            weak += bit->log_weak;
        }
    }
    float noise = 1.9f * expf(weak / (count[0] + count[1]));
    for (int tone = 0; tone < 2; tone++)
        power[tone] = count[tone] > 0 ? expf(strong[tone] / count[tone]) - 0.4f * noise : 0;
    return noise;
}

static void weigh(nbdp_soft_bits *self)
{
    nbdp_soft_bit *bit = ago(self, LEVEL_REACH);
    if (bit->weak <= SILENCE)
        return;
    float power[2], noise = usual_levels(self, power), strong = 0, weak = 0;
    for (int i = -NEAR_REACH; i <= NEAR_REACH; i++) {
        strong += ago(self, LEVEL_REACH + i)->strong / (2 * NEAR_REACH + 1);
        weak += ago(self, LEVEL_REACH + i)->weak / (2 * NEAR_REACH + 1);
    }
    float most = fmaxf(2.5f * (strong - 1.5f * noise), 0);
    noise = fmaxf(noise, fmaxf(0.7f * weak, 0.25f * bit->weak));
    for (int tone = 0; tone < 2; tone++) {
        bit->cost[tone] = clamp(power[tone], 0, most) / noise;
        bit->match[tone] = bit->bit.tone[tone] * (2 * sqrtf(bit->cost[tone]) / sqrtf(noise));
    }
}

/* Learning the turns, and not computing them, takes in any error of frequency, shift or timing. */
static void learn_advance(nbdp_soft_bits *self)
{
    const nbdp_soft_bit *from = ago(self, LEVEL_REACH / 2 + 1), *to = ago(self, LEVEL_REACH / 2);
    if (from->weak <= SILENCE || to->weak <= SILENCE)
        return;
    float complex turn = to->bit.tone[to->higher] / sqrtf(to->strong) *
                         conjf(from->bit.tone[from->higher] / sqrtf(from->strong));
    float complex *mean = &self->advance[from->higher][to->higher];
    *mean += LEARNING * (turn - *mean);
}

typedef struct {
    float complex sum;
    float cost;
} path;

/* Every run of neighbours on one side (1 before, -1 after), turned to the phase of the bit. */
static void follow(nbdp_soft_bits *self, float complex turns[2][2], int tone, int side, path *paths)
{
    for (int run = 0; run < PATHS; run++) {
        paths[run] = (path){0};
        float complex back = 1;
        for (int i = 0, last = tone; i < NEIGHBOURS; i++) {
            const nbdp_soft_bit *bit = ago(self, NBDP_SOFT_DELAY + side * (i + 1));
            int next = run >> i & 1;
            back *= side > 0 ? turns[next][last] : conjf(turns[last][next]);
            paths[run].sum += back * bit->match[next];
            paths[run].cost += bit->cost[next];
            last = next;
        }
    }
}

/* How well the best run of bits with this tone in its middle fits, whatever its first phase. */
static float best_run(nbdp_soft_bits *self, float complex turns[2][2], int tone)
{
    const nbdp_soft_bit *bit = ago(self, NBDP_SOFT_DELAY);
    path before[PATHS], after[PATHS];
    follow(self, turns, tone, 1, before);
    follow(self, turns, tone, -1, after);
    float best = -INFINITY;
    for (int i = 0; i < PATHS; i++)
        for (int j = 0; j < PATHS; j++) {
            float fit = sqrtf(phasor_power(before[i].sum + bit->match[tone] + after[j].sum)) -
                        before[i].cost - after[j].cost;
            best = fit > best ? fit : best;
        }
    return best - bit->cost[tone];
}

static float add_phase(nbdp_soft_bits *self, float odds)
{
    float complex turns[2][2];
    float steadiness = 1;
    for (int i = 0; i < 4; i++) {
        float complex mean = self->advance[i / 2][i % 2];
        float size = sqrtf(phasor_power(mean));
        turns[i / 2][i % 2] = size > 0.01f ? mean / size : 1;
        steadiness = fminf(steadiness, size);
    }
    float trust = clamp((steadiness - 0.25f) / 0.2f, 0, 1);
    if (trust <= 0 || fabsf(odds) > MAX_ODDS + MAX_PHASE_ODDS)
        return odds;
    float with_phase = best_run(self, turns, 1) - best_run(self, turns, 0);
    return odds + trust * clamp(with_phase - odds, -MAX_PHASE_ODDS, MAX_PHASE_ODDS);
}

float nbdp_soft_bits_execute(nbdp_soft_bits *self, nbdp_bit bit)
{
    float low = phasor_power(bit.tone[0]), high = phasor_power(bit.tone[1]);
    float strong = fmaxf(low, high), weak = fmaxf(fminf(low, high), 1e-3f * strong);
    self->ring[self->next++ % NBDP_SOFT_RING] = (nbdp_soft_bit){
        .bit = bit,
        .strong = strong,
        .weak = weak,
        .higher = high > low,
        .log_strong = logf(strong + SILENCE),
        .log_weak = logf(weak + SILENCE),
    };
    weigh(self);
    const nbdp_soft_bit *due = ago(self, NBDP_SOFT_DELAY);
    float fit[2];
    for (int tone = 0; tone < 2; tone++)
        fit[tone] = log_i0(due->match[tone]) - due->cost[tone];
    float odds = fit[1] - fit[0];
    if (self->use_phase) {
        learn_advance(self);
        odds = due->weak > SILENCE ? add_phase(self, odds) : 0;
    }
    /* If neither tone fits as well as no signal at all, the bit has dropped out. */
    float most = clamp(MAX_ODDS + 3 * fmaxf(fit[0], fit[1]), 0, MAX_ODDS);
    return clamp(odds, -most, most);
}
