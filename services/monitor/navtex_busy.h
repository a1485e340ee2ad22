/* Whether a NAVTEX channel is in use, from its samples at CHANNEL_NBDP_RATE.
 *
 * Each interval is judged alone, so it is right from the first and at any gain. The channel is busy
 * when, for most of the interval, some 300 Hz near its centre stands 6 dB above the rest of the
 * spectrum. So noise must fill the stream's bandwidth, and a crash of lightning does not count. */
#pragma once

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#include "proto/station/channels.h"

enum {
    NAVTEX_BUSY_INTERVAL = CHANNEL_NBDP_RATE / 8, /* samples */
    NAVTEX_SEARCH_HZ = 250, /* how far from the channel's centre a signal's may be */
};

/* Told of each interval, by its first sample. */
typedef void (*navtex_busy_handler)(void *context, int64_t first_sample, bool busy);

typedef struct navtex_busy navtex_busy;

/* Makes a detector. */
navtex_busy *navtex_busy_create(navtex_busy_handler handler, void *context);

/* Takes any number of samples. NaN and infinity count as 0. */
void navtex_busy_execute(navtex_busy *self, const float complex *samples, size_t count);

/* Drops the unfinished interval, and counts samples from 0 again. */
void navtex_busy_reset(navtex_busy *self);

/* Releases it; NULL is allowed. */
void navtex_busy_destroy(navtex_busy *self);
