/* The filter and the peak limiter treat the frame as a circle, so nothing leaves it. A filter is
 * used rather than overlapping windows because it takes almost nothing from the guard interval. */
#include "proto/navdat/phy/shaper.h"

#include <string.h>

#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/navdat/modulator.h"

enum {
    SIZE = NAVDAT_FRAME_SAMPLES,
    MAX_PEAKS = 200, /* a frame has about one */
    PULSE_ZEROS = 6, /* on each side of a cancelling pulse */
};

#define PEAK_LIMIT 3.02f  /* times the RMS level: 9.6 dB */
#define PEAK_TARGET 2.98f /* what a higher peak is brought down to */

struct navdat_shaper {
    fft *forward;
    fft *inverse;
};

navdat_shaper *navdat_shaper_create(void)
{
    navdat_shaper *shaper = mem_alloc(1, sizeof *shaper);
    shaper->forward = fft_create(SIZE, FFT_FORWARD);
    shaper->inverse = fft_create(SIZE, FFT_INVERSE);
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
    const double bin_hz = (double)NAVDAT_SAMPLE_RATE / SIZE;
    memcpy(fft_input(shaper->forward), samples, SIZE * sizeof *samples);
    const float complex *spectrum = fft_execute(shaper->forward);
    float complex *kept = fft_clear(shaper->inverse);
    for (int k = 0; k * bin_hz < band->stop_hz; k++) {
        float gain = fall((k * bin_hz - band->pass_hz) / (band->stop_hz - band->pass_hz)) / SIZE;
        kept[k] = spectrum[k] * gain;
        kept[fft_bin(-k, SIZE)] = spectrum[fft_bin(-k, SIZE)] * gain;
    }
    memcpy(samples, fft_execute(shaper->inverse), SIZE * sizeof *samples);
}

/* Takes `excess` off one sample with a pulse that has the spectrum of the signal. */
static void cancel_peak(const navdat_layout *layout, float complex *samples, int peak,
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

static void limit_peaks(const navdat_layout *layout, float complex *samples)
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
        float level = fminf(sqrtf(energy / SIZE), NAVDAT_MODULATOR_RMS), size = sqrtf(highest);
        if (size <= PEAK_LIMIT * level)
            return;
        cancel_peak(layout, samples, peak, samples[peak] * (1 - PEAK_TARGET * level / size));
    }
}

void navdat_shaper_execute(navdat_shaper *shaper, const navdat_layout *layout,
                           float complex samples[NAVDAT_FRAME_SAMPLES])
{
    filter(shaper, layout->band, samples);
    limit_peaks(layout, samples);
    for (int n = 0; n < layout->profile->ramp; n++) {
        float gain = 1 - fall((n + 0.5) / layout->profile->ramp);
        samples[n] *= gain;
        samples[SIZE - 1 - n] *= gain;
    }
}
