/* Reads a stream of soft bits as mode B in every way at once: a pair may end at any of fourteen
 * bits, and either tone may be B. */
#pragma once

#include "proto/nbdp/diversity.h"

/* Start from {0}. */
typedef struct {
    int64_t bits;
    float odds[NBDP_SIGNAL_BITS];
    nbdp_copy copies[NBDP_COPY_DISTANCE][2];
} nbdp_framer;

/* Takes a bit, and gives the pair whose second copy would end with it: upright, then inverted. */
void nbdp_framer_execute(nbdp_framer *self, float odds, nbdp_pair pairs[2]);
