#include "proto/nbdp/band.h"

#include <string.h>

#include "common/dsp/blanker.h"
#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "common/dsp/resampler.h"
#include "common/dsp/rotator.h"
#include "common/util/mem.h"

enum {
    MAX_FACTOR = 10, /* the band's rate over the channel's */
    MAX_BINS = MAX_FACTOR * NBDP_BAND_BLOCK,
    REACH = 5, /* of the channel filter, to each side */
    MAX_TAPS = 2 * REACH * MAX_FACTOR,
    SPECTRA = 24, /* how many blocks the spectrum is summed over */
    CHUNK = 1024,
    TONE_BINS = 7, /* from the centre to a tone */
    EDGE_BINS = TONE_BINS + 4,
};

static const double MIN_RATE = 2000, MAX_RATE = 1e7, PASSBAND = 0.38, CHUNK_S = 0.04;
static const double AUDIO_LOW_HZ = 450, AUDIO_HIGH_HZ = 2550, SIGNAL_REACH_HZ = 150;
static const double BIN_HZ = (double)NBDP_CHANNEL_RATE / NBDP_BAND_BLOCK, CUTOFF_HZ = 300;
static const float STANDS_OUT = 1.4f; /* over the floor; noise alone seldom does */

struct nbdp_band {
    void (*grown)(void *context);
    void *context;
    double input_rate;
    double middle_hz, reach_hz; /* where centres are sought */
    int factor;
    int size;                   /* of a block, at the band's rate */
    float complex chunk[CHUNK]; /* of input */
    int chunk_filled;
    rotator *shift; /* for audio alone */
    resampler *rate;
    float complex *resampled;
    float complex block[MAX_BINS];
    int filled;
    int64_t blocks;
    float complex *history; /* a ring, whose start is repeated after its end */
    float taps[MAX_TAPS];
    fft *transform;
    float window[MAX_BINS];
    float *spectra; /* a ring, each from its lowest frequency */
};

static int history_size(const nbdp_band *self)
{
    return NBDP_BAND_HISTORY * self->factor;
}

static void choose_range(nbdp_band *self, const nbdp_receiver_options *options)
{
    double highest = options->sample_rate / 2 - SIGNAL_REACH_HZ;
    if (options->audio) {
        highest = fmin(highest, AUDIO_HIGH_HZ);
        self->middle_hz = (highest + AUDIO_LOW_HZ) / 2;
        self->reach_hz = highest - self->middle_hz;
    } else {
        highest = fmin(highest, MAX_FACTOR * NBDP_CHANNEL_RATE * PASSBAND - SIGNAL_REACH_HZ);
        self->reach_hz = options->search_hz > 0 ? fmin(options->search_hz, highest) : highest;
    }
    double factor = ceil((self->reach_hz + SIGNAL_REACH_HZ) / PASSBAND / NBDP_CHANNEL_RATE);
    self->factor = (int)fmin(fmax(factor, 2), MAX_FACTOR);
    self->size = self->factor * NBDP_BAND_BLOCK;
}

static void design_filters(nbdp_band *self)
{
    int half = REACH * self->factor;
    for (int i = 0; i < 2 * half; i++) {
        double angle = 2 * M_PI * CUTOFF_HZ * (i - half) / (NBDP_CHANNEL_RATE * self->factor);
        double taper = 0.5 - 0.5 * cos(M_PI * i / half);
        self->taps[i] = (float)(taper * (i == half ? 1 : sin(angle) / angle) / self->factor);
    }
    for (int i = 0; i < self->size; i++)
        self->window[i] = (float)(sin(M_PI * (i + 0.5) / self->size) / self->size);
}

static bool start(nbdp_band *self, sc_error *err)
{
    resampler_destroy(self->rate);
    rotator_destroy(self->shift);
    self->shift = self->middle_hz > 0 ? rotator_create(-self->middle_hz / self->input_rate) : NULL;
    self->rate =
        resampler_create(NBDP_CHANNEL_RATE * self->factor / self->input_rate,
                         self->input_rate < 5000 && self->reach_hz > 500 ? 0.48 : PASSBAND, err);
    self->blocks = 0;
    memset(self->spectra, 0, sizeof(float) * SPECTRA * (size_t)self->size);
    return self->rate != NULL;
}

nbdp_band *nbdp_band_create(const nbdp_receiver_options *options, void (*grown)(void *context),
                            void *context, sc_error *err)
{
    if (!(options->sample_rate >= MIN_RATE && options->sample_rate <= MAX_RATE)) {
        error_fill(err, ERROR_INVALID, NULL,
                   "the sample rate must be from %.0f to %.0f Hz, not %.0f", MIN_RATE, MAX_RATE,
                   options->sample_rate);
        return NULL;
    }
    nbdp_band *self = mem_alloc(1, sizeof *self);
    self->grown = grown;
    self->context = context;
    self->input_rate = options->sample_rate;
    choose_range(self, options);
    design_filters(self);
    self->history =
        mem_alloc((size_t)history_size(self) + (size_t)self->size, sizeof *self->history);
    self->spectra = mem_alloc(SPECTRA * (size_t)self->size, sizeof *self->spectra);
    self->transform = fft_create(self->size, FFT_FORWARD);
    if (!start(self, err)) {
        nbdp_band_destroy(self);
        return NULL;
    }
    self->resampled = mem_alloc(resampler_capacity(self->rate, CHUNK), sizeof *self->resampled);
    return self;
}

void nbdp_band_destroy(nbdp_band *self)
{
    if (!self)
        return;
    rotator_destroy(self->shift);
    resampler_destroy(self->rate);
    fft_destroy(self->transform);
    free(self->resampled);
    free(self->history);
    free(self->spectra);
    free(self);
}

static void measure_block(nbdp_band *self)
{
    float complex *input = fft_input(self->transform);
    for (int i = 0; i < self->size; i++)
        input[i] = self->block[i] * self->window[i];
    const float complex *bins = fft_compute(self->transform);
    float *spectrum = self->spectra + self->blocks % SPECTRA * self->size;
    for (int i = 0; i < self->size; i++)
        spectrum[i] = phasor_power(bins[fft_bin(i - self->size / 2, self->size)]);
}

static void finish_block(nbdp_band *self)
{
    size_t bytes = (size_t)self->size * sizeof *self->block;
    int64_t at = self->blocks * self->size % history_size(self);
    blanker_execute(self->block, self->size);
    memcpy(self->history + at, self->block, bytes);
    if (at == 0)
        memcpy(self->history + history_size(self), self->block, bytes);
    measure_block(self);
    self->filled = 0;
    self->blocks++;
    self->grown(self->context);
}

static void take_resampled(nbdp_band *self, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        self->block[self->filled++] = self->resampled[i];
        if (self->filled == self->size)
            finish_block(self);
    }
}

/* Clicks are blanked before the filters smear them, and again after, where weaker ones stand out.
 */
static void finish_chunk(nbdp_band *self)
{
    size_t count = (size_t)self->chunk_filled;
    blanker_execute(self->chunk, self->chunk_filled);
    if (self->shift)
        rotator_execute(self->shift, self->chunk, count);
    self->chunk_filled = 0;
    take_resampled(self, resampler_execute(self->rate, self->chunk, count, self->resampled));
}

void nbdp_band_execute(nbdp_band *self, const float complex *samples, size_t count)
{
    int full = (int)fmin(CHUNK, self->input_rate * CHUNK_S);
    for (size_t i = 0; i < count; i++) {
        self->chunk[self->chunk_filled++] = self->shift ? crealf(samples[i]) : samples[i];
        if (self->chunk_filled == full)
            finish_chunk(self);
    }
}

void nbdp_band_flush(nbdp_band *self, int blocks)
{
    if (self->chunk_filled)
        finish_chunk(self);
    take_resampled(self, resampler_flush(self->rate, self->resampled));
    for (int i = 0; i <= blocks; i++) {
        memset(self->block + self->filled, 0,
               (size_t)(self->size - self->filled) * sizeof *self->block);
        finish_block(self);
    }
    start(self, NULL);
}

int64_t nbdp_band_now(const nbdp_band *self)
{
    return self->blocks * NBDP_BAND_BLOCK - REACH;
}

void nbdp_band_extract(const nbdp_band *self, double centre_hz, int64_t first, int count,
                       float complex *out)
{
    double turns = (self->middle_hz - centre_hz) / NBDP_CHANNEL_RATE;
    int length = 2 * REACH * self->factor;
    float complex taps[MAX_TAPS];
    double complex point = 1, step = phasor_of_turns(turns / self->factor);
    for (int i = 0; i < length; i++, point *= step)
        taps[i] = self->taps[i] * (float complex)point;
    point = phasor_of_turns(fmod(turns * (double)first, 1));
    step = phasor_of_turns(turns);
    for (int n = 0; n < count; n++, point *= step) {
        int64_t from = first + n - REACH;
        float complex even = 0, odd = 0;
        if (from >= 0) {
            const float complex *samples = self->history + from % NBDP_BAND_HISTORY * self->factor;
            for (int i = 0; i < length; i += 2) {
                even += samples[i] * taps[i];
                odd += samples[i + 1] * taps[i + 1];
            }
        }
        out[n] = (even + odd) * (float complex)point;
    }
}

/* The mean power that a keyed tone at each bin would gather. */
static void gather_tones(const nbdp_band *self, float *tones)
{
    static const float SHAPE[] = {0.08f, 0.14f, 0.18f, 0.2f, 0.18f, 0.14f, 0.08f};
    const int half = COUNT_OF(SHAPE) / 2;
    float sum[MAX_BINS] = {0};
    for (int block = 0; block < SPECTRA; block++)
        for (int i = 0; i < self->size; i++)
            sum[i] += self->spectra[block * self->size + i];
    for (int i = half; i < self->size - half; i++)
        for (int j = -half; j <= half; j++)
            tones[i] += SHAPE[half + j] * sum[i + j];
}

/* The mean of the values that are not far above the mean, so that signals do not count. */
static float noise_floor(const float *values, int count)
{
    float mean = INFINITY;
    for (int pass = 0; pass < 4; pass++) {
        float sum = 0, taken = 0;
        for (int i = 0; i < count; i++)
            if (values[i] <= 1.3f * mean) {
                sum += values[i];
                taken++;
            }
        mean = sum / fmaxf(taken, 1);
    }
    return mean;
}

int nbdp_band_candidates(const nbdp_band *self, double centres_hz[NBDP_BAND_CANDIDATES])
{
    float tones[MAX_BINS] = {0}, pairs[MAX_BINS] = {0};
    gather_tones(self, tones);
    int middle = self->size / 2, reach = (int)fmin(self->reach_hz / BIN_HZ + 1, middle - EDGE_BINS);
    int wide = reach + TONE_BINS;
    float least = STANDS_OUT * noise_floor(tones + middle - wide, 2 * wide + 1);
    for (int i = middle - reach; i <= middle + reach; i++) {
        float both = sqrtf(tones[i - TONE_BINS]) * sqrtf(tones[i + TONE_BINS]);
        pairs[i] = both > least ? both : 0;
    }
    int found = 0;
    for (; found < NBDP_BAND_CANDIDATES; found++) {
        int best = middle;
        for (int i = middle - reach; i <= middle + reach; i++)
            best = pairs[i] > pairs[best] ? i : best;
        if (pairs[best] <= 0)
            break;
        centres_hz[found] = self->middle_hz + (best - middle) * BIN_HZ;
        memset(pairs + best - TONE_BINS, 0, (2 * TONE_BINS + 1) * sizeof *pairs);
    }
    return found;
}
