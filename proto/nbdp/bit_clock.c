#include "proto/nbdp/bit_clock.h"

#include "common/dsp/phasor.h"
#include "proto/nbdp/band.h"

enum {
    BIT = NBDP_CHANNEL_RATE / NBDP_BAUD,
    SPEED_STEPS = 30,    /* tried on each side of 100 Bd */
    SETTLING_BITS = 150, /* the loops are wider at first */
    GROUP = 8 * BIT,
};

static const double SPEED_STEP = 0.0005, TIMING_GAIN = 0.008, FREQUENCY_GAIN = 0.006;
static const double SPEED_LIMIT = 0.02;

static float magnitude(float complex value)
{
    return sqrtf(phasor_power(value));
}

static float complex turned(double turns)
{
    float angle = (float)(2 * M_PI * turns);
    return CMPLXF(cosf(angle), sinf(angle));
}

/* A tone's frequency in turns a sample. */
static double tone_turns(const nbdp_bit_clock *self, int tone)
{
    return (self->offset_hz + (tone - 0.5) * NBDP_SHIFT_HZ) / NBDP_CHANNEL_RATE;
}

/* The running integral of the channel against one tone, around a bit. */
typedef struct {
    float complex sum[NBDP_BIT_SPAN + 1];
    float start; /* of the bit, as an index */
    float period;
} integral;

static integral integrate(const nbdp_bit_clock *self, int tone, const float complex *channel,
                          int64_t first)
{
    int64_t from = (int64_t)floor(self->time) - NBDP_BIT_MARGIN;
    double lead = self->time - (double)from, turns = tone_turns(self, tone);
    integral result = {.start = (float)lead + 0.5f, .period = (float)self->period};
    float complex point = turned(turns * lead) / BIT, step = turned(-turns);
    for (int i = 0; i < NBDP_BIT_SPAN; i++, point *= step)
        result.sum[i + 1] = result.sum[i] + channel[from - first + i] * point;
    return result;
}

static float complex integral_at(const integral *of, float bits)
{
    float place = of->start + bits * of->period;
    int whole = (int)place;
    return of->sum[whole] + (place - (float)whole) * (of->sum[whole + 1] - of->sum[whole]);
}

/* Between two instants, in bits from the start of this one. */
static float complex between(const integral *of, float from, float to)
{
    return integral_at(of, to) - integral_at(of, from);
}

/* Its angle is how far the tone gains on the expected one in half a bit. */
static float complex drift(const integral *of)
{
    return between(of, 0.5f, 1) * conjf(between(of, 0, 0.5f));
}

static float contrast(const integral tones[2], float late)
{
    return fabsf(magnitude(between(&tones[1], late, late + 1)) -
                 magnitude(between(&tones[0], late, late + 1)));
}

static nbdp_bit measure(const nbdp_bit_clock *self, const float complex *channel, int64_t first,
                        integral tones[2])
{
    nbdp_bit bit;
    for (int tone = 0; tone < 2; tone++) {
        tones[tone] = integrate(self, tone, channel, first);
        bit.tone[tone] = between(&tones[tone], 0, 1);
    }
    return bit;
}

static int stronger(nbdp_bit bit)
{
    return phasor_power(bit.tone[1]) > phasor_power(bit.tone[0]);
}

nbdp_bit nbdp_bit_clock_read(nbdp_bit_clock *self, const float complex *channel, int64_t first)
{
    integral tones[2];
    nbdp_bit bit = measure(self, channel, first, tones);
    self->time += self->period;
    return bit;
}

/* The tones are not orthogonal, so the stronger one's share of the other is not counted as noise.
 */
static void measure_levels(nbdp_bit_clock *self, nbdp_bit bit, int tone)
{
    const double index = (double)NBDP_SHIFT_HZ / NBDP_BAUD;
    float complex leak = turned(index / 2) * (float)(sin(M_PI * index) / (M_PI * index));
    float complex rest = bit.tone[!tone] - bit.tone[tone] * (tone ? leak : conjf(leak));
    float weight = fmaxf(1.0f / (float)++self->bits, 0.01f);
    self->level += weight * (magnitude(bit.tone[tone]) - self->level);
    self->power += weight * (phasor_power(bit.tone[tone]) - self->power);
    self->rest += weight * (phasor_power(rest) - self->rest);
}

nbdp_bit nbdp_bit_clock_track(nbdp_bit_clock *self, const float complex *channel, int64_t first)
{
    integral tones[2];
    nbdp_bit bit = measure(self, channel, first, tones);
    int tone = stronger(bit);
    measure_levels(self, bit, tone);
    self->time += self->period;
    /* Errors are weighed against the usual level, so the loops coast through a fade. */
    double level = fmaxf(self->level, 0.7f * magnitude(bit.tone[tone]));
    if (level * level < 1e-36 || self->bits <= self->coast_bits)
        return bit;
    double youth = SETTLING_BITS / (double)(SETTLING_BITS + self->bits);
    double gain = (1 + 9 * youth) * TIMING_GAIN;
    double late =
        BIT * fmax(-1, fmin(1, (contrast(tones, 0.25f) - contrast(tones, -0.25f)) / level)) / 2;
    self->time += gain * late;
    self->period = fmax(BIT * (1 - SPEED_LIMIT),
                        fmin(BIT * (1 + SPEED_LIMIT), self->period + gain * gain / 4 * late));
    double angle = fmax(-2, fmin(2, 4 * cimagf(drift(&tones[tone])) / (level * level)));
    self->offset_hz += (1 + 2 * youth) * FREQUENCY_GAIN * angle * NBDP_BAUD / M_PI;
    return bit;
}

float nbdp_bit_clock_ebn0_db(const nbdp_bit_clock *self)
{
    float ratio = self->rest > 0 ? self->power / self->rest - 1 : 0;
    return 10 * log10f(fmaxf(ratio, 0.1f));
}

/* The contrast between the tones peaks once a bit. This gives its component at 100 Hz, in groups
 * of samples short enough for any allowed speed. */
static void find_rhythm(const float complex *channel, int groups, float complex *rhythm)
{
    float complex taps[BIT], beat[BIT];
    for (int i = 0; i < BIT; i++) {
        taps[i] = turned(0.5 * NBDP_SHIFT_HZ * i / NBDP_CHANNEL_RATE);
        beat[i] = turned(-(double)i / BIT);
    }
    for (int group = 0; group < groups; group++) {
        float complex sum = 0;
        float level = 0;
        for (int n = group * GROUP; n < (group + 1) * GROUP; n++) {
            float complex even = 0, odd = 0;
            for (int i = 0; i < BIT; i++) {
                even += channel[n + i] * crealf(taps[i]);
                odd += channel[n + i] * cimagf(taps[i]);
            }
            odd = CMPLXF(-cimagf(odd), crealf(odd));
            float low = magnitude(even + odd), high = magnitude(even - odd);
            sum += fabsf(high - low) * beat[n % BIT];
            level += high + low;
        }
        rhythm[group] = level > 0 ? sum / level : 0;
    }
}

static double estimate_offset(nbdp_bit_clock clock, const float complex *channel, int count)
{
    float complex sum = 0;
    for (; clock.time + NBDP_BIT_SPAN < count; clock.time += clock.period) {
        integral tones[2];
        nbdp_bit bit = measure(&clock, channel, 0, tones);
        sum += drift(&tones[stronger(bit)]);
    }
    return cargf(sum) * NBDP_BAUD / M_PI;
}

nbdp_bit_clock nbdp_bit_clock_estimate(const float complex *channel, int count)
{
    float complex rhythm[NBDP_BAND_HISTORY / GROUP], best = 0;
    int groups = (count - BIT) / GROUP;
    find_rhythm(channel, groups, rhythm);
    double speed = 0, best_power = 0;
    for (int step = -SPEED_STEPS; step <= SPEED_STEPS; step++) {
        double turns = -step * SPEED_STEP * GROUP / BIT;
        float complex sum = 0, point = turned(turns / 2), turn = turned(turns);
        for (int group = 0; group < groups; group++, point *= turn)
            sum += rhythm[group] * point;
        if (phasor_power(sum) > best_power) {
            best_power = phasor_power(sum);
            best = sum;
            speed = step * SPEED_STEP;
        }
    }
    nbdp_bit_clock clock = {.period = BIT / (1 + speed)};
    clock.time = clock.period * (2 - cargf(best) / (2 * M_PI)) - 0.5;
    clock.offset_hz = estimate_offset(clock, channel, count);
    return clock;
}
