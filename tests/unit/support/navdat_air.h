/* NAVDAT frames through the simulated channel, and measurements of the transmitted samples. */
#pragma once

#include "common/dsp/channel.h"
#include "proto/navdat/demodulator.h"
#include "proto/navdat/modulator.h"

/* A frame whose data and TIS follow from `number`, which is also its transmitter's identifier. */
navdat_frame navdat_air_frame(navdat_mode mode, navdat_qam tis_qam, uint32_t number);

/* Whether a reception is decoded and equals the frame in every field. */
bool navdat_air_matches(const navdat_reception *reception, const navdat_frame *frame);

/* The noise power that gives the modulator's output this SNR. */
double navdat_air_noise(navdat_mode mode, double snr_db);

typedef struct {
    navdat_mode mode;
    navdat_qam tis_qam;
    int frames;
    bool apart; /* gaps between the frames, so that each has to be found afresh */
    double snr_db;
    const char *preset; /* of the channel, or NULL */
    double offset_hz;
    double clock_ppm;
    uint32_t seed;
} navdat_trial;

typedef struct {
    int reports;
    int signalled;
    int lost;  /* frames that did not come out as they went in */
    int wrong; /* reports that claim to be decoded but differ from what was sent */
    double snr_db, mer_db, ber, offset_hz, clock_ppm; /* means over the reports */
    double transmit_s, receive_s;                     /* of CPU time */
} navdat_outcome;

/* Modulates the frames, passes them through the channel and demodulates them. */
navdat_outcome navdat_air_run(navdat_trial trial);

/* The process's CPU time in seconds. */
double navdat_air_cpu_s(void);

/* The spectrum mask: 30 dB down from `near_hz` outwards, and 50 dB down from `far_hz`. */
double navdat_air_near_hz(navdat_mode mode);
double navdat_air_far_hz(navdat_mode mode);

typedef struct {
    double rms;
    double crest_db;
    double mer_db;  /* of the data cells, with no equaliser */
    double near_db; /* the highest density in each part of the mask, below that in the band */
    double far_db;
} navdat_quality;

/* Measures consecutive frames of one mode, without the demodulator. */
navdat_quality navdat_air_measure(navdat_mode mode, const float complex *samples, int frames);
