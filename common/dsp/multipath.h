/* The paths of a simulated channel: a delay line whose taps fade and turn. */
#pragma once

#include "common/dsp/channel.h"

enum {
    MULTIPATH_BLOCK = 1024
};

typedef struct multipath multipath;

/* Uses the paths and the rate of settings that have been checked. */
multipath *multipath_create(const channel_settings *settings, uint64_t seed);

/* Releases the paths; NULL is allowed. */
void multipath_destroy(multipath *paths);

/* How many samples are held back, to interpolate a short delay. */
size_t multipath_latency(const multipath *paths);

/* How many samples of silence push out all that is held back or delayed. */
size_t multipath_tail(const multipath *paths);

/* Works in place on at most MULTIPATH_BLOCK samples, and returns how many came out. */
size_t multipath_execute(multipath *paths, float complex *samples, size_t count);
