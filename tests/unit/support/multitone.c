#include "tests/unit/support/multitone.h"

#include <math.h>

#include "common/dsp/fft.h"
#include "common/util/mem.h"
#include "common/util/rng.h"

enum {
    SIZE = 1152,
    SYMBOL = 1280
};

float complex *multitone_create(int carriers, int centre, size_t count)
{
    float complex *samples = mem_alloc(count, sizeof *samples);
    fft *transform = fft_create(SIZE, FFT_INVERSE);
    rng random = {(uint64_t)carriers};
    for (size_t start = 0; start < count; start += SYMBOL) {
        for (int k = 0; k < carriers; k++)
            fft_input(transform)[fft_bin(centre + k - carriers / 2, SIZE)] =
                cexp(2 * M_PI * I * rng_uniform(&random)) / sqrt(carriers);
        const float complex *symbol = fft_compute(transform);
        for (size_t i = 0; i < SYMBOL && start + i < count; i++)
            samples[start + i] = symbol[i % SIZE];
    }
    fft_destroy(transform);
    return samples;
}
