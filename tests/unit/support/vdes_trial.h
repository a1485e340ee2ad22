/* Sends bursts of one VDES link in adjacent slots through noise to the receiver. Each has its own
 * random payload, delay, phase and carrier offset of up to 500 Hz. */
#pragma once

#include "proto/vdes/receiver.h"

typedef struct {
    int link;
    double snr_db; /* Es/N0; its mean, in fading */
    size_t bursts;
    size_t enough_lost; /* the trial ends early at this many; 0 is never */
    uint64_t seed;
    double clock_ppm;
    bool rice;
} vdes_trial;

typedef struct {
    size_t sent, lost;
    size_t wrong; /* reported, but not sent or already reported */
    /* Over the bursts that were received, and against what the trial set. */
    double cqi_bias_db;
    size_t cqi_misses; /* more than 1 dB out */
    double worst_offset_hz, worst_start_symbols;
    double speed; /* the receiver's, in processor time, as a multiple of real time */
} vdes_trial_result;

/* Runs a trial. */
vdes_trial_result vdes_trial_run(vdes_trial trial);

/* Gives a receiver some seconds of noise. `speed`, unless NULL, is as above. */
vdes_receiver_counters vdes_trial_noise(vdes_channel_kind kind, int seconds, double *speed);

/* The Es/N0 at which an ideal receiver loses 1 % of a link's bursts, or NAN if it is not known. */
double vdes_trial_ideal_db(int link);
