/* Turns the tones measured in each bit into the log of the odds that it is the higher one. The
 * level of each tone and of the noise come from the bits around, so a fade or a crash of static
 * gives doubt and not errors. Where the sender's phase proves continuous, the neighbours' phase
 * counts. */
#pragma once

#include <stdbool.h>

#include "proto/nbdp/bit_clock.h"

enum {
    NBDP_SOFT_DELAY = 24,
    NBDP_SOFT_RING = 64,
};

typedef struct {
    nbdp_bit bit;
    float strong, weak; /* the powers of its tones */
    float log_strong, log_weak;
    bool higher;            /* is the stronger */
    float complex match[2]; /* each tone, weighed by its level and the noise */
    float cost[2];          /* Eb/N0 of each tone */
} nbdp_soft_bit;

/* Start from {0}, or from {.use_phase = true}. */
typedef struct {
    bool use_phase;
    nbdp_soft_bit ring[NBDP_SOFT_RING];
    unsigned next;
    bool heard;                  /* a clear signal, at some time */
    float loudness;              /* the log of its power */
    float complex advance[2][2]; /* the mean turn of phase from a bit of one tone to the next bit */
} nbdp_soft_bits;

/* Takes a bit, and returns the odds of the one NBDP_SOFT_DELAY before it. */
float nbdp_soft_bits_execute(nbdp_soft_bits *self, nbdp_bit bit);
