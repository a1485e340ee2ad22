#include "proto/nbdp/arq/demodulator.h"

#include <math.h>

#include "common/util/mem.h"

enum {
    HISTORY_MS = 2048,
    TONES = 2 * ARQ_TUNINGS, /* Y at each tuning, then B */
    TUNING_STEP_HZ = 17,
    EXCLUSIONS = 12,
    NOISE_STEP_MS = 5,
    MIN_NOISE_READINGS = 6,
};

/* What a signal must show to be believed. */
#define MIN_SNR 4.0f       /* its tones' mean power over the noise's */
#define MIN_LOG_ODDS 13.0f /* for it, against the likeliest other signal */
#define MIN_MARGIN 0.7f    /* the same distance, over its tones' mean strength; 2 when clean */
#define MIN_BIT 0.35f      /* each bit's strength, over that mean */

/* Where the noise is low, a bit must also be within twice its strength of that mean, or above: */
#define SURE_BIT 0.6f
/* The decimator passes this much more noise at a tone than on average. */
#define NOISE_AT_TONE 1.4f

#define MAX_SAMPLE 1e15f

struct arq_demodulator {
    int64_t now;
    float complex rising; /* the last millisecond's share of the next decimated sample */
    float complex recent[ARQ_BIT_MS];
    float cosine[ARQ_BIT_MS][TONES], sine[ARQ_BIT_MS][TONES];
    float strength[HISTORY_MS][TONES];
    float stronger[HISTORY_MS][ARQ_TUNINGS];
    float energy[HISTORY_MS]; /* of the whole band, over a bit */
    float block_fit[2 * ARQ_PEAK_MS + 1];
    struct {
        int64_t start, end;
    } excluded[EXCLUSIONS];
    unsigned exclusions;
    float noise, band_noise, power;
};

static size_t slot(int64_t time)
{
    return (size_t)time % HISTORY_MS;
}

float arq_tuning_hz(double tuning)
{
    return (float)((tuning - (ARQ_TUNINGS - 1) / 2.0) * TUNING_STEP_HZ);
}

arq_demodulator *arq_demodulator_create(void)
{
    arq_demodulator *self = mem_alloc(1, sizeof *self);
    self->now = -1;
    for (int tone = 0; tone < TONES; tone++) {
        double hz = arq_tuning_hz(tone % ARQ_TUNINGS) +
                    (tone < ARQ_TUNINGS ? -NBDP_SHIFT_HZ : NBDP_SHIFT_HZ) / 2.0;
        for (int i = 0; i < ARQ_BIT_MS; i++) {
            self->cosine[i][tone] = (float)cos(2 * M_PI * hz * i / 1000);
            self->sine[i][tone] = (float)sin(2 * M_PI * hz * i / 1000);
        }
    }
    return self;
}

/* To 1 kHz through a triangle two milliseconds wide, centred on the start of these samples. */
static float complex decimate(arq_demodulator *self, const float complex *samples)
{
    float complex out = self->rising;
    self->rising = 0;
    for (int i = 0; i < ARQ_SAMPLES_PER_MS; i++) {
        if (!(fabsf(crealf(samples[i])) + fabsf(cimagf(samples[i])) < MAX_SAMPLE))
            continue;
        out += samples[i] * (float)(ARQ_SAMPLES_PER_MS - i);
        self->rising += samples[i] * (float)i;
    }
    return out;
}

void arq_demodulator_execute(arq_demodulator *self, const float complex samples[ARQ_SAMPLES_PER_MS])
{
    memmove(self->recent, self->recent + 1, sizeof self->recent - sizeof *self->recent);
    self->recent[ARQ_BIT_MS - 1] = decimate(self, samples);
    float real[TONES] = {0}, imaginary[TONES] = {0}, energy = 0;
    for (int i = 0; i < ARQ_BIT_MS; i++) {
        float x = crealf(self->recent[i]), y = cimagf(self->recent[i]);
        energy += x * x + y * y;
        for (int tone = 0; tone < TONES; tone++) {
            real[tone] += x * self->cosine[i][tone] + y * self->sine[i][tone];
            imaginary[tone] += y * self->cosine[i][tone] - x * self->sine[i][tone];
        }
    }
    size_t at = slot(++self->now);
    self->energy[at] = energy;
    for (int tone = 0; tone < TONES; tone++)
        self->strength[at][tone] =
            sqrtf(real[tone] * real[tone] + imaginary[tone] * imaginary[tone]);
    for (int tuning = 0; tuning < ARQ_TUNINGS; tuning++) {
        float y = self->strength[at][tuning], b = self->strength[at][ARQ_TUNINGS + tuning];
        self->stronger[at][tuning] = y > b ? y : b;
    }
}

int64_t arq_demodulator_now(const arq_demodulator *self)
{
    return self->now;
}

void arq_demodulator_exclude(arq_demodulator *self, int64_t start, int64_t end)
{
    unsigned i = self->exclusions++ % EXCLUSIONS;
    self->excluded[i].start = start;
    self->excluded[i].end = end;
}

/* How well a burst fits at one time: the best sum of the stronger tones over a range of tunings. */
static float fit(const arq_demodulator *self, int signals, int low, int high, arq_fix *fix)
{
    float sums[ARQ_TUNINGS] = {0};
    for (int bit = 0; bit < signals * NBDP_SIGNAL_BITS; bit++)
        for (int tuning = 0; tuning < ARQ_TUNINGS; tuning++)
            sums[tuning] += self->stronger[slot(fix->end - bit * ARQ_BIT_MS)][tuning];
    fix->tuning = low < 0 ? 0 : low;
    for (int tuning = fix->tuning; tuning <= high && tuning < ARQ_TUNINGS; tuning++)
        if (sums[tuning] > sums[fix->tuning])
            fix->tuning = tuning;
    return sums[fix->tuning];
}

arq_fix arq_demodulator_search(const arq_demodulator *self, int signals, arq_fix low, arq_fix high)
{
    arq_fix best = low;
    float best_fit = -1;
    for (int64_t end = low.end; end <= high.end; end++) {
        arq_fix fix = {.end = end};
        float value = fit(self, signals, low.tuning, high.tuning, &fix);
        if (value > best_fit) {
            best_fit = value;
            best = fix;
        }
    }
    return best;
}

/* The tones of one bit of the signal that ends at `fix`: Y, and B at [ARQ_TUNINGS]. */
static const float *tones(const arq_demodulator *self, arq_fix fix, int bit)
{
    return &self->strength[slot(fix.end - (NBDP_SIGNAL_BITS - 1 - bit) * ARQ_BIT_MS)][fix.tuning];
}

static arq_fix signal_fix(arq_fix fix, int signals, int index)
{
    return (arq_fix){fix.end - (signals - 1 - index) * ARQ_SIGNAL_MS, fix.tuning};
}

static arq_burst decide(const arq_demodulator *self, int signals, arq_fix fix)
{
    arq_burst burst = {.count = (uint8_t)signals};
    for (int i = 0; i < signals; i++) {
        for (int bit = 0; bit < NBDP_SIGNAL_BITS; bit++) {
            const float *tone = tones(self, signal_fix(fix, signals, i), bit);
            burst.signals[i] |= (tone[ARQ_TUNINGS] > tone[0]) << bit;
        }
        if (!nbdp_signal_is_valid(burst.signals[i]))
            return (arq_burst){0};
    }
    return burst;
}

bool arq_demodulator_spot(arq_demodulator *self, arq_fix *fix, arq_burst heard[ARQ_CALL_BLOCKS])
{
    float *fits = self->block_fit;
    memmove(fits, fits + 1, sizeof self->block_fit - sizeof *fits);
    fits[2 * ARQ_PEAK_MS] = fit(self, ARQ_BLOCK, 0, ARQ_TUNINGS, &(arq_fix){.end = self->now});
    for (int i = 0; i <= 2 * ARQ_PEAK_MS; i++)
        if (fits[i] > fits[ARQ_PEAK_MS])
            return false;
    fix->end = self->now - ARQ_PEAK_MS;
    if (fit(self, ARQ_BLOCK, 0, ARQ_TUNINGS, fix) <= 0)
        return false;
    for (int i = 0; i < ARQ_CALL_BLOCKS; i++) {
        int64_t end = fix->end - (ARQ_CALL_BLOCKS - 1 - i) * ARQ_CYCLE_MS;
        heard[i] = decide(self, ARQ_BLOCK, (arq_fix){end, fix->tuning});
    }
    return heard[ARQ_CALL_BLOCKS - 1].count > 0;
}

static bool is_quiet(const arq_demodulator *self, int64_t time)
{
    for (int i = 0; i < EXCLUSIONS; i++)
        if (time >= self->excluded[i].start - 2 && time <= self->excluded[i].end + ARQ_BIT_MS + 2)
            return false;
    return true;
}

static int compare_floats(const void *a, const void *b)
{
    float x = *(const float *)a, y = *(const float *)b;
    return (x > y) - (x < y);
}

static float median(float *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_floats);
    return values[count / 2];
}

/* Follows noise slowly, but a leap at once. The band's figure is the surer, so it tells a leap
 * sooner. */
static void follow_noise(arq_demodulator *self, float at_tone, float in_band)
{
    float change = in_band / self->band_noise;
    if (!(change < 1.7f && change > 0.4f) || at_tone > 3.5f * self->noise) {
        self->noise = fmaxf(at_tone, in_band);
        self->band_noise = in_band;
    } else {
        self->noise += 0.1f * (at_tone - self->noise);
        self->band_noise += 0.1f * (in_band - self->band_noise);
    }
}

/* Measures the noise, at a tone and in the whole band, in the quiet parts of the last cycle. */
static void track_noise(arq_demodulator *self, int signals, arq_fix fix)
{
    float at_tones[2 * ARQ_CYCLE_MS / NOISE_STEP_MS], in_band[ARQ_CYCLE_MS / NOISE_STEP_MS];
    size_t count = 0;
    for (int age = signals * ARQ_SIGNAL_MS + 2; age < ARQ_CYCLE_MS; age += NOISE_STEP_MS) {
        size_t at = slot(fix.end - age);
        if (self->energy[at] > 0 && is_quiet(self, fix.end - age)) {
            at_tones[2 * count] = self->strength[at][fix.tuning];
            at_tones[2 * count + 1] = self->strength[at][ARQ_TUNINGS + fix.tuning];
            in_band[count++] = self->energy[at];
        }
    }
    if (count < MIN_NOISE_READINGS)
        return;
    float strength = median(at_tones, 2 * count);
    follow_noise(self, strength * strength / (float)M_LN2, median(in_band, count));
}

/* The noise that a crash has added to one bit: what its tone does not account for, beyond the
 * usual spread. */
static float crash(const arq_demodulator *self, arq_fix fix, int bit, float on)
{
    float energy = self->energy[slot(fix.end - (NBDP_SIGNAL_BITS - 1 - bit) * ARQ_BIT_MS)];
    float rest = (ARQ_BIT_MS * energy - on * on) / (ARQ_BIT_MS - 1);
    return NOISE_AT_TONE * (rest - 2.5f * self->band_noise);
}

/* Weighs a signal whose plain decisions are valid, and adds its power to `total`. Its likeliest
 * rival is the one with its weakest B and its weakest Y exchanged. */
static bool is_certain(const arq_demodulator *self, arq_fix fix, float *total)
{
    float worst_crash = 0;
    float power = 0, other_power = 0, weakest = INFINITY, margins[2] = {INFINITY, INFINITY};
    for (int bit = 0; bit < NBDP_SIGNAL_BITS; bit++) {
        const float *tone = tones(self, fix, bit);
        bool is_b = tone[ARQ_TUNINGS] > tone[0];
        float on = tone[is_b ? ARQ_TUNINGS : 0], off = tone[is_b ? 0 : ARQ_TUNINGS];
        power += on * on / NBDP_SIGNAL_BITS;
        other_power += off * off / NBDP_SIGNAL_BITS;
        worst_crash = fmaxf(worst_crash, crash(self, fix, bit, on));
        weakest = fminf(weakest, on);
        margins[is_b] = fminf(margins[is_b], on - off);
    }
    float noise = fmaxf(self->noise + 2 * worst_crash, 0.75f * other_power);
    float level = sqrtf(power), margin = margins[0] + margins[1];
    float least = fmaxf(MIN_BIT * level, fminf(SURE_BIT * level, level - 2 * sqrtf(self->noise)));
    *total += power;
    return power > MIN_SNR * noise && 2 * level * margin > MIN_LOG_ODDS * noise &&
           margin > MIN_MARGIN * level && weakest > least;
}

arq_burst arq_demodulator_read(arq_demodulator *self, int signals, arq_fix fix)
{
    track_noise(self, signals, fix);
    arq_burst burst = decide(self, signals, fix);
    float total = 0;
    for (int i = 0; i < burst.count; i++)
        if (!is_certain(self, signal_fix(fix, signals, i), &total))
            return (arq_burst){0};
    if (burst.count)
        self->power += (self->power > 0 ? 0.25f : 1) * (total / signals - self->power);
    return burst;
}

float arq_demodulator_ebn0_db(const arq_demodulator *self)
{
    if (self->power <= 0)
        return 0;
    return 10 * log10f(fmaxf(self->power / fmaxf(self->noise, self->power * 1e-6f) - 1, 1));
}
