/* Seeded mode A calls between two of our stations, over a path that mutilates and fails. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool modem;       /* through samples and noise; otherwise block by block */
    double mutilated; /* the share of blocks and control signals */
    double outage_s;  /* of one outage, which starts at a random moment of the traffic */
    bool one_way;     /* the outage may be in one direction only */
    double ebn0_db;
    double outage_noise_db; /* how much the noise rises in the outage */
    const char *preset;     /* a simulated channel; NULL for a steady path */
    int late_ms;            /* how late samples arrive; a burst that is late for that is dropped */
} arq_trial;

typedef struct {
    int calls;
    int completed; /* both stations ended, with all text acknowledged and received */
    int failed;    /* reported as such, with no more acknowledged than arrived */
    int wrong;     /* anything else */
    int rephased;
    int late_bursts;
    long characters;
    long cycles, mutilated_cycles;
    double seconds;
} arq_tally;

/* Runs calls with the seeds from `first` on. Each has text both ways, with four or seven signals,
 * and at random an answer-back and breaking in. With the modem each also has its own offset of up
 * to 50 Hz, clock error of up to 60 ppm, delays, level, and its own signal 40 dB stronger. */
arq_tally arq_trial_run(const arq_trial *trial, uint64_t first, int calls);
