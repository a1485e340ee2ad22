#include "common/dsp/fft.h"

#include <fftw3.h>
#include <string.h>

#include "common/util/mem.h"

struct fft {
    int size;
    float complex *input;
    float complex *output;
    fftwf_plan plan;
};

fft *fft_create(int size, fft_direction direction)
{
    fft *transform = mem_alloc(1, sizeof *transform);
    transform->size = size;
    transform->input = fftwf_alloc_complex(size);
    transform->output = fftwf_alloc_complex(size);
    if (!transform->input || !transform->output)
        abort(); /* out of memory, as in mem_alloc */
    /* A measured plan would round differently from one run to the next. */
    transform->plan = fftwf_plan_dft_1d(size, transform->input, transform->output, direction,
                                        FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);
    fft_clear(transform);
    return transform;
}

float complex *fft_input(fft *transform)
{
    return transform->input;
}

float complex *fft_clear(fft *transform)
{
    return memset(transform->input, 0, transform->size * sizeof *transform->input);
}

float complex *fft_compute(fft *transform)
{
    fftwf_execute(transform->plan);
    return transform->output;
}

void fft_destroy(fft *transform)
{
    if (!transform)
        return;
    fftwf_destroy_plan(transform->plan);
    fftwf_free(transform->input);
    fftwf_free(transform->output);
    free(transform);
}
