/* Continuous-phase FSK at 100 Bd with a shift of 170 Hz (M.625-4 Annex 1, section 1). */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

/* Start from {.sample_rate, .centre_hz}. The output has unit amplitude; audio is its real part. */
typedef struct {
    double sample_rate;
    double centre_hz;
    double phase; /* in turns */
    int64_t bits_made;
    int64_t samples_made;
} nbdp_modulator;

/* How many samples the next `count` bits make. */
size_t nbdp_modulator_length(const nbdp_modulator *self, size_t count);

/* Modulates bits, one to a byte, and returns that many samples. */
size_t nbdp_modulator_execute(nbdp_modulator *self, const uint8_t *bits, size_t count,
                              float complex *out);

/* Spreads signals into their bits, seven each, in the order of sending. */
void nbdp_signals_to_bits(const uint8_t *signals, size_t count, uint8_t *bits);
