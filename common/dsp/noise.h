/* Seeded white Gaussian noise. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

typedef struct noise noise;

/* The same seed gives the same samples, however they are cut into blocks. */
noise *noise_create(uint64_t seed);

/* Releases a source; NULL is allowed. */
void noise_destroy(noise *source);

/* Adds circular noise whose mean of |sample|^2 is `power`. */
void noise_add(noise *source, double power, float complex *samples, size_t count);
