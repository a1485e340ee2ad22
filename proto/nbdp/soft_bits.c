#include "proto/nbdp/soft_bits.h"

#include "common/dsp/phasor.h"

enum {
    NEIGHBOURS = 3, /* on each side, whose phase is used */
    PATHS = 1 << NEIGHBOURS,
    LEVEL_REACH = NBDP_SOFT_DELAY - NEIGHBOURS,
    NEAR_REACH = 3,
    GROUP_BITS = 7,
    GROUPS = 2 * LEVEL_REACH / GROUP_BITS,
};

static const float SILENCE = 1e-30f, MAX_ODDS = 12, MAX_PHASE_ODDS = 8, LEARNING = 0.04f;
/* Natural logs of ratios of power. In noise, the stronger tone leads by 1.4 on average. */
static const float NOISE_CONTRAST = 2.5f, GONE_CONTRAST = 2, LOUDNESS_SPREAD = 1.4f;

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

/* Sums of the logs of powers, over some bits. */
typedef struct {
    float strong[2], count[2]; /* by the stronger tone */
    float weak;
} tally;

static float mean_over(const tally *bits, float sum)
{
    return sum / fmaxf(bits->count[0] + bits->count[1], 1);
}

static float loudness(const tally *bits)
{
    return mean_over(bits, bits->strong[0] + bits->strong[1]);
}

static float contrast(const tally *bits)
{
    return loudness(bits) - mean_over(bits, bits->weak);
}

/* A weak signal cannot be told from noise in so few bits, but the loss of a clear one can. This
 * gives the factor to raise the noise by: a little after a fall, and past all use after a deep one.
 */
static float distrust(nbdp_soft_bits *self, const tally *bits)
{
    bool clear = contrast(bits) > NOISE_CONTRAST;
    float change = loudness(bits) - self->loudness;
    self->loudness += change * (!self->heard ? 1 : clear ? 0.03f : 0.0005f);
    self->heard = self->heard || clear;
    if (!self->heard || contrast(bits) > GONE_CONTRAST || fabsf(change) < LOUDNESS_SPREAD)
        return 1;
    return fabsf(change) < 2 * LOUDNESS_SPREAD ? 1.6f : 100;
}

/* The power of each tone and of the noise around a bit. Means of logs let a few wild bits pass, and
 * a stretch that is like noise and much louder or softer than the clearest one is left out. */
static float usual_levels(nbdp_soft_bits *self, float power[2])
{
    tally groups[GROUPS] = {0}, all = {0};
    const tally *clearest = groups;
    for (int i = 0; i < GROUPS * GROUP_BITS; i++) {
        const nbdp_soft_bit *bit = ago(self, i);
        tally *group = &groups[i / GROUP_BITS];
        if (bit->weak > SILENCE) {
            group->strong[bit->higher] += bit->log_strong;
            group->count[bit->higher]++;
            group->weak += bit->log_weak;
        }
    }
    for (int i = 1; i < GROUPS; i++)
        clearest = contrast(&groups[i]) > contrast(clearest) ? &groups[i] : clearest;
    for (const tally *group = groups; group < groups + GROUPS; group++) {
        if (contrast(group) < NOISE_CONTRAST && contrast(clearest) > NOISE_CONTRAST &&
            fabsf(loudness(group) - loudness(clearest)) > LOUDNESS_SPREAD)
            continue;
        for (int tone = 0; tone < 2; tone++) {
            all.strong[tone] += group->strong[tone];
            all.count[tone] += group->count[tone];
        }
        all.weak += group->weak;
    }
    float noise = 1.9f * expf(mean_over(&all, all.weak));
    for (int tone = 0; tone < 2; tone++)
        power[tone] =
            all.count[tone] > 0 ? expf(all.strong[tone] / all.count[tone]) - 0.4f * noise : 0;
    return noise * distrust(self, &all);
}

static void weigh(nbdp_soft_bits *self)
{
    nbdp_soft_bit *bit = ago(self, LEVEL_REACH);
    if (bit->weak <= SILENCE)
        return;
    float power[2], noise = usual_levels(self, power), strong = 0, before = 0, after = 0;
    for (int i = -NEAR_REACH; i <= NEAR_REACH; i++)
        strong += ago(self, LEVEL_REACH + i)->strong / (2 * NEAR_REACH + 1);
    for (int i = 0; i <= NEAR_REACH; i++) {
        before += ago(self, LEVEL_REACH + i)->weak / (NEAR_REACH + 1);
        after += ago(self, LEVEL_REACH - i)->weak / (NEAR_REACH + 1);
    }
    bool dropped = strong < 0.25f * fmaxf(power[0], power[1]) && strong < 3 * noise;
    float most = dropped ? 0 : fmaxf(2.5f * (strong - 1.5f * noise), 0);
    /* A crash counts only if it is on both sides, so that the bits beside it keep their worth. A
     * bit far too strong, beside a crash, is noise whichever tone it favours. */
    float usual = fmaxf(power[0], power[1]) + 2 * noise;
    noise = fmaxf(noise, fmaxf(0.8f * fminf(before, after), 0.25f * bit->weak));
    if (bit->strong > 4 * usual && fmaxf(before, after) > usual)
        noise = bit->strong;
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
    const nbdp_soft_bit *bit = ago(self, NBDP_SOFT_DELAY);
    float most = fminf(MAX_PHASE_ODDS, 4 * (bit->cost[0] + bit->cost[1]));
    return odds + trust * clamp(with_phase - odds, -most, most);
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
