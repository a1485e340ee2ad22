/* Seeded pseudorandom numbers (SplitMix64) for simulation and tests. Not for secrets. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Start from (rng){seed}. */
typedef struct {
    uint64_t state;
} rng;

/* The next 64 bits. */
static inline uint64_t rng_next(rng *random)
{
    uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

/* A whole number from 0 to limit - 1. */
static inline uint32_t rng_below(rng *random, uint32_t limit)
{
    return (uint32_t)(((rng_next(random) >> 32) * limit) >> 32);
}

/* Uniform in [0, 1). */
static inline double rng_uniform(rng *random)
{
    return (double)(rng_next(random) >> 11) * 0x1p-53;
}

/* Fills `size` bytes. */
static inline void rng_fill(rng *random, void *out, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)out)[i] = (uint8_t)rng_next(random);
}
