/* Decides whether the last seconds of a channel hold mode B, and where it starts. */
#pragma once

#include "proto/nbdp/band.h"
#include "proto/nbdp/bit_clock.h"

typedef struct {
    double centre_hz;
    double time; /* where the second copy of the first pair ends */
    double period;
    bool inverted; /* the lower tone is B */
    bool phasing;  /* it starts with phasing */
} nbdp_lock;

/* Looks near a centre, at pairs whose second copy starts after the time `since`. */
bool nbdp_acquire(const nbdp_band *band, double centre_hz, double since, nbdp_lock *lock);
