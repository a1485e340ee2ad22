/* Listen before talk: tells whether a band within a stream of I/Q samples is in use.
 *
 * Each interval is judged alone, so it is right from the first report and at any gain. The noise
 * floor is the median of the spectrum outside the band, so noise must fill most of the stream's
 * bandwidth. The band is busy when some 500 Hz of it stands above the floor by the threshold. At
 * 3 dB that finds a wide signal from 0 dB SNR, and a carrier as strong as the noise in 500 Hz.
 * Moments when the whole spectrum rises, as in a crash of lightning, are discounted. The floor is
 * never put more than 75 dB below the strongest part of the spectrum. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

typedef struct {
    double sample_rate;  /* 8 kHz to 1 MHz */
    double centre_hz;    /* of the band, from the centre of the stream */
    double bandwidth_hz; /* 500 Hz to half the sample rate */
    double interval_s;   /* between reports, 0.05 to 2; a short one needs a higher threshold */
    double threshold_db;
} occupancy_settings;

#define OCCUPANCY_DEFAULTS \
    ((occupancy_settings){ \
        .sample_rate = 48000, .bandwidth_hz = 10000, .interval_s = 0.2, .threshold_db = 3})

/* Levels are in dB from a sample of magnitude 1, and finite even in digital silence. */
typedef struct {
    int64_t first_sample; /* counted from creation or the last reset */
    int64_t sample_count;
    double level_db;  /* all the power in the band */
    double floor_db;  /* what noise alone would put there */
    double excess_db; /* of the strongest 500 Hz over the floor */
    bool busy;        /* excess_db has reached the threshold */
} occupancy_report;

typedef void occupancy_callback(void *context, const occupancy_report *report);

typedef struct occupancy occupancy;

/* A detector that calls `callback` from occupancy_execute, once for each interval. */
occupancy *occupancy_create(const occupancy_settings *settings, occupancy_callback *callback,
                            void *context, sc_error *err);

/* Drops the unfinished interval and counts samples from 0 again, as after a break in the stream. */
void occupancy_reset(occupancy *detector);

/* Takes the next samples, in blocks of any size. NaN and infinity count as 0. */
void occupancy_execute(occupancy *detector, const float complex *samples, size_t count);

/* Releases a detector; NULL is allowed. */
void occupancy_destroy(occupancy *detector);
