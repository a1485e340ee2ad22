/* Turns payloads into the complex samples of one link's bursts, at any sample rate.
 *
 * A burst fills whole slots, and is zero outside its ramps. Symbol n peaks ramp_symbols + n + 0.5
 * symbols after the start of the first slot. Between the ramps the mean power is 1, and no sample
 * is larger than VDES_MODULATOR_PEAK. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

#define VDES_MODULATOR_PEAK 2.3
#define VDES_MODULATOR_MAX_RATE 1e8

typedef struct vdes_modulator vdes_modulator;

/* Makes a modulator, which allocates nothing afterwards. The rate must be at least the channel's
 * bandwidth. */
vdes_modulator *vdes_modulator_create(const vdes_link *link, double sample_rate, sc_error *err);

/* Releases it; NULL is allowed. */
void vdes_modulator_destroy(vdes_modulator *modulator);

/* The most samples that a burst takes. */
size_t vdes_modulator_capacity(const vdes_modulator *modulator);

/* Makes the burst that starts in `slot`: the samples from vdes_slot_sample of that slot to before
 * that of the next free one. Returns their count, or 0 if the payload is too long. */
size_t vdes_modulator_execute(vdes_modulator *modulator, const uint8_t *payload, size_t size,
                              int64_t slot, float complex *samples, sc_error *err);

/* The shaping alone: `count` samples of a burst with these vdes_link_symbols. The burst's slot
 * starts `delay` samples after the first sample; any real number will do. */
void vdes_modulator_shape(vdes_modulator *modulator, const float complex *symbols, double delay,
                          float complex *samples, size_t count);
