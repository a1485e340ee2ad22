/* Combines the two copies of a mode B signal by likelihood (M.625-4 Annex 1, 4.2 and 4.3). Each
 * likelihood is relative to that of random bits, so its log is the evidence for mode B. */
#pragma once

#include "proto/nbdp/alphabet.h"

enum {
    NBDP_PAIR_BITS = 2 * NBDP_SIGNAL_BITS,
    NBDP_COPY_DISTANCE = 5 * NBDP_SIGNAL_BITS, /* from the start of one copy to that of the other */
    /* A pair is one of the valid signals twice, in the order of their values, or else phasing. */
    NBDP_PHASING = NBDP_VALID_SIGNALS,
    NBDP_MEANINGS,
};

/* One copy: the likelihood of each valid signal. */
typedef struct {
    float likelihood[NBDP_VALID_SIGNALS];
    uint8_t clear; /* the signal, if it is valid and none of its bits is in doubt; or 0 */
} nbdp_copy;

typedef struct {
    float likelihood[NBDP_MEANINGS];
    float evidence; /* up to 6.2 */
    uint8_t best;   /* the likeliest meaning; that of the blank signal if none stands out */
    bool conflict;  /* the copies are both clear, and differ */
} nbdp_pair;

/* The signal of a meaning; phasing is given as NBDP_RQ. */
uint8_t nbdp_meaning_signal(int meaning);

/* Reads seven bits, each the log of the odds of the higher tone: into `copies[0]` with that tone
 * as B, and into `copies[1]` with it as Y. */
void nbdp_copy_read(const float odds[NBDP_SIGNAL_BITS], nbdp_copy copies[2]);

/* Combines a first and a second copy. */
void nbdp_pair_combine(const nbdp_copy *dx, const nbdp_copy *rx, nbdp_pair *out);
