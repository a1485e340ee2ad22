#include "common/dsp/periodogram.h"

#include <math.h>

#include "common/dsp/fft.h"
#include "common/util/mem.h"

struct periodogram {
    size_t size;
    float *window;
    fft *transform;
};

periodogram *periodogram_create(size_t size)
{
    periodogram *spectrum = mem_alloc(1, sizeof *spectrum);
    spectrum->size = size;
    spectrum->transform = fft_create((int)size, FFT_FORWARD);
    float *window = spectrum->window = mem_alloc(size, sizeof *window);
    double energy = 0;
    for (size_t i = 0; i < size; i++) {
        double x = 2 * M_PI * i / size;
        window[i] = 0.35875 - 0.48829 * cos(x) + 0.14128 * cos(2 * x) - 0.01168 * cos(3 * x);
        energy += window[i] * window[i];
    }
    /* The changing sign moves 0 Hz to the middle bin. */
    for (size_t i = 0; i < size; i++)
        window[i] *= (i % 2 ? -1 : 1) / sqrt(energy * size);
    return spectrum;
}

void periodogram_destroy(periodogram *spectrum)
{
    if (!spectrum)
        return;
    fft_destroy(spectrum->transform);
    free(spectrum->window);
    free(spectrum);
}

void periodogram_execute(periodogram *spectrum, const float complex *samples, float *power)
{
    float complex *input = fft_input(spectrum->transform);
    for (size_t i = 0; i < spectrum->size; i++)
        input[i] = spectrum->window[i] * samples[i];
    const float complex *bins = fft_compute(spectrum->transform);
    for (size_t i = 0; i < spectrum->size; i++)
        power[i] = crealf(bins[i] * conjf(bins[i]));
}
