/* Changes the rate of a stream of complex samples by any ratio, with errors near -80 dB in the
 * passband. It adds no delay: output number n is the input at time n / ratio. To do so it holds
 * back a few samples until more arrive or the stream is flushed. The result does not depend on how
 * the stream is cut into blocks. */
#pragma once

#include <complex.h>
#include <stddef.h>

#include "common/util/error.h"

#define RESAMPLER_MAX_RATIO 20000.0

typedef struct resampler resampler;

/* `ratio` is the output rate over the input rate. The response is flat to +/- `passband` (0.1 to
 * 0.49) times the lower of the two rates; a wider passband costs more time. */
resampler *resampler_create(double ratio, double passband, sc_error *err);

/* Releases a resampler; NULL is allowed. */
void resampler_destroy(resampler *rate);

/* How many input samples are held back. */
size_t resampler_latency(const resampler *rate);

/* The most output that `count` samples and a flush can give together. */
size_t resampler_capacity(const resampler *rate, size_t count);

/* Takes `count` samples and returns how many it wrote to `out`, which must not overlap `in`. */
size_t resampler_execute(resampler *rate, const float complex *in, size_t count,
                         float complex *out);

/* Ends the stream and writes the rest, so that n inputs give n * ratio outputs, rounded up. */
size_t resampler_flush(resampler *rate, float complex *out);
