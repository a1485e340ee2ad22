/* Splits one wideband stream into several channels, each moved to 0 Hz, filtered and resampled.
 * What lies beyond a channel's stopband edge is at least 75 dB down. It adds no delay: a channel's
 * output number n is the input at n / rate seconds. To do so it holds back channelizer_latency()
 * of input. The result does not depend on how the stream is cut into blocks. */
#pragma once

#include <complex.h>
#include <stddef.h>

#include "common/util/error.h"

enum {
    CHANNELIZER_MAX_CHANNELS = 16
};

/* All in Hz. The two edges are measured from the channel's centre. */
typedef struct {
    double offset;   /* of that centre from the capture's */
    double rate;     /* of the output */
    double passband; /* flat up to here; at most 0.49 of `rate`, and within the capture */
    double stopband; /* from 1.02 times `passband`; the nearer, the more it costs */
} channelizer_band;

/* Receives the next samples of channel number `index`. */
typedef void (*channelizer_handler)(void *context, size_t index, const float complex *samples,
                                    size_t count);

typedef struct channelizer channelizer;

/* Makes a channelizer for a capture at `sample_rate`, or says which band does not fit. */
channelizer *channelizer_create(double sample_rate, const channelizer_band *bands, size_t count,
                                channelizer_handler handler, void *context, sc_error *err);

/* Releases a channelizer; NULL is allowed. */
void channelizer_destroy(channelizer *bank);

/* The most input, in seconds, that is held back from one channel. */
double channelizer_latency(const channelizer *bank, size_t index);

/* Takes the next samples, which must be finite, and hands on what they complete. */
void channelizer_execute(channelizer *bank, const float complex *samples, size_t count);

/* Ends the stream and hands on what was held back. */
void channelizer_flush(channelizer *bank);
