/* A filter is used rather than overlapping windows because it takes almost nothing from the guard
 * interval. What it spreads beyond the frame is cut off, so the ends are ramped on both sides of
 * it. */
#include "proto/navdat/phy/shaper.h"

#include <string.h>

#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/navdat/modulator.h"

enum {
    SIZE = NAVDAT_FRAME_SAMPLES,
    PADDED = 20480,  /* the filter's transform, with room for its tails */
    MAX_PEAKS = 200, /* a frame has about one */
    PULSE_ZEROS = 6, /* on each side of a cancelling pulse */
};

/* The highest peak is held between these multiples of the RMS level, 7.05 and 9.8 dB. */
#define PEAK_FLOOR 2.25f
#define PEAK_LIMIT 3.10f
#define PEAK_SLACK 0.02f /* how far inside that range a stray peak is put */

struct navdat_shaper {
    fft *forward;
    fft *inverse;
};

navdat_shaper *navdat_shaper_create(void)
{
    navdat_shaper *shaper = mem_alloc(1, sizeof *shaper);
    shaper->forward = fft_create(PADDED, FFT_FORWARD);
    shaper->inverse = fft_create(PADDED, FFT_INVERSE);
    return shaper;
}

void navdat_shaper_destroy(navdat_shaper *shaper)
{
    if (!shaper)
        return;
    fft_destroy(shaper->forward);
    fft_destroy(shaper->inverse);
    free(shaper);
}

/* Half a cosine, from 1 at `x` = 0 to 0 at `x` = 1. */
static float fall(double x)
{
    return x <= 0 ? 1 : 0.5 + 0.5 * cos(M_PI * x);
}

static void filter(navdat_shaper *shaper, const navdat_band *band, float complex *samples)
{
    const double bin_hz = (double)NAVDAT_SAMPLE_RATE / PADDED;
    memcpy(fft_input(shaper->forward), samples, SIZE * sizeof *samples);
    const float complex *spectrum = fft_compute(shaper->forward);
    float complex *kept = fft_clear(shaper->inverse);
    for (int k = 0; k * bin_hz < band->stop_hz; k++) {
        float gain = fall((k * bin_hz - band->pass_hz) / (band->stop_hz - band->pass_hz)) / PADDED;
        kept[k] = spectrum[k] * gain;
        kept[fft_bin(-k, PADDED)] = spectrum[fft_bin(-k, PADDED)] * gain;
    }
    memcpy(samples, fft_compute(shaper->inverse), SIZE * sizeof *samples);
}

/* Takes `excess` off one sample with a pulse that has the spectrum of the signal. The pulse wraps
 * round the frame's ends. */
static void cancel_peak(const navdat_cell_map *layout, float complex *samples, int peak,
                        float complex excess)
{
    double zero_spacing = (double)layout->profile->useful / layout->carriers;
    samples[peak] -= excess;
    for (int n = 1; n < PULSE_ZEROS * zero_spacing; n++) {
        double x = n / zero_spacing;
        float pulse = sin(M_PI * x) / (M_PI * x) * fall(x / PULSE_ZEROS);
        samples[(peak + n) % SIZE] -= excess * pulse;
        samples[(peak - n + SIZE) % SIZE] -= excess * pulse;
    }
}

static void limit_peaks(const navdat_cell_map *layout, float complex *samples)
{
    for (int round = 0; round < MAX_PEAKS; round++) {
        int peak = 0;
        float highest = 0, energy = 0;
        for (int n = 0; n < SIZE; n++) {
            float power = phasor_power(samples[n]);
            energy += power;
            if (power > highest) {
                highest = power;
                peak = n;
            }
        }
        float rms = sqrtf(energy / SIZE), size = sqrtf(highest);
        float low = PEAK_FLOOR * rms, high = PEAK_LIMIT * fminf(rms, NAVDAT_MODULATOR_RMS);
        if (size >= low && size <= high)
            return;
        float target = size < low ? low + PEAK_SLACK * rms : high - PEAK_SLACK * rms;
        cancel_peak(layout, samples, peak, samples[peak] * (1 - target / size));
    }
}

static void ramp(int length, float complex *samples)
{
    for (int n = 0; n < length; n++) {
        float gain = 1 - fall((n + 0.5) / length);
        samples[n] *= gain;
        samples[SIZE - 1 - n] *= gain;
    }
}

void navdat_shaper_execute(navdat_shaper *shaper, const navdat_cell_map *layout,
                           float complex samples[NAVDAT_FRAME_SAMPLES])
{
    ramp(layout->profile->ramp, samples);
    filter(shaper, layout->band, samples);
    limit_peaks(layout, samples);
    ramp(layout->profile->ramp, samples);
}
