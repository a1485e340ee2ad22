/* Discrete Fourier transforms of any size, by FFTW. Neither direction is scaled.
 * FFTW's planner is shared, so create and destroy transforms on one thread at a time. */
#pragma once

#include <complex.h>

typedef enum {
    FFT_FORWARD = -1, /* the sign of the exponent */
    FFT_INVERSE = 1,
} fft_direction;

typedef struct fft fft;

/* Makes a transform whose input is all zeros. */
fft *fft_create(int size, fft_direction direction);

/* The input, for the caller to fill. Executing leaves it as it is. */
float complex *fft_input(fft *transform);

/* Sets the whole input to zero and returns it. */
float complex *fft_clear(fft *transform);

/* Transforms the input. The result is the caller's to read or change until the next call. */
float complex *fft_compute(fft *transform);

/* Releases a transform; NULL is allowed. */
void fft_destroy(fft *transform);

/* Where bin `k`, from -size to size - 1, is stored. */
static inline int fft_bin(int k, int size)
{
    return k < 0 ? k + size : k;
}
