/* Follows one mode B signal and gives its pairs. It also watches every other way of reading the
 * same bits, and gives up when one fits better: after a slip, or when the signals are inverted.
 * It gives up after the end of an emission too, since the next may be another station's. */
#pragma once

#include "proto/nbdp/acquisition.h"
#include "proto/nbdp/framer.h"
#include "proto/nbdp/soft_bits.h"

typedef struct {
    nbdp_pair pair;
    double time; /* where its second copy ends */
    float ebn0_db;
    float centre_hz;
    bool sure; /* the signal was certainly still there, so this pair and all before it count */
} nbdp_heard_pair;

typedef struct {
    nbdp_lock lock; /* kept up to date: its time is that of the last pair */
    double channel_hz;
    nbdp_bit_clock clock;
    nbdp_soft_bits soft;
    nbdp_framer framer;
    double ends[NBDP_SOFT_RING]; /* of the bits read */
    float presence;              /* the evidence of the last pairs */
    float last_evidence;
    float rivals[NBDP_PAIR_BITS][2]; /* how much better each other reading has lately been */
    int alphas;                      /* pairs of them in a row */
    bool beaten;
} nbdp_tracker;

/* Starts at the first pair of a lock. */
void nbdp_tracker_start(nbdp_tracker *self, const nbdp_lock *lock);

/* Gives the next pair; false if the band does not hold it yet, or the tracker is beaten. */
bool nbdp_tracker_next(nbdp_tracker *self, const nbdp_band *band, nbdp_heard_pair *out);

/* Whether a lock is on the very pairs that it follows. */
bool nbdp_tracker_agrees(const nbdp_tracker *self, const nbdp_lock *lock);
