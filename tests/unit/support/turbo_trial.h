/* Turbo words with the sizes, interleavers and puncturing of VDES, sent as BPSK through noise, and
 * a plain log-MAP decoder to compare with. */
#pragma once

#include "common/fec/turbo.h"
#include "common/util/rng.h"

enum {
    TURBO_TRIAL_MAX_BITS = 5616,
    TURBO_TRIAL_ITERATIONS = 16,
    TURBO_TRIAL_CASES = 4,
};

typedef struct {
    int link;
    size_t k1, k2;
    unsigned primes[8];
    const char *pattern; /* the places that are sent, repeated */
    double waterfall_db; /* an Es/N0 at which some words are lost */
} turbo_case;

extern const turbo_case TURBO_CASES[TURBO_TRIAL_CASES];

typedef struct {
    const turbo_case *shape;
    turbo_code code;
    uint16_t interleaver[TURBO_TRIAL_MAX_BITS];
    uint8_t sent[TURBO_TRIAL_MAX_BITS];
    float word[(TURBO_TRIAL_MAX_BITS + TURBO_TAIL_STEPS) * TURBO_PLACES];
} turbo_trial;

/* Sets up the code. */
void turbo_trial_init(turbo_trial *trial, const turbo_case *shape);

/* Draws a word and its noise from `seed`. Es/N0 is that of QPSK, two bits to a symbol. */
void turbo_trial_send(turbo_trial *trial, double snr_db, uint64_t seed);

/* The iterations that a decoder takes to find the bits sent, or 0. */
int turbo_trial_decode(turbo_trial *trial, turbo_decoder *decoder);

/* The same for log-MAP in double precision. */
int turbo_trial_reference(const turbo_trial *trial);
