/* The band in which a mode B receiver listens: its last seconds, kept so that a signal can be read
 * from its start once it is found, and its spectrum. Times are in channel samples, eight to a bit.
 */
#pragma once

#include "proto/nbdp/mode_b_receiver.h"

enum {
    NBDP_CHANNEL_RATE = 800,
    NBDP_BAND_BLOCK = 64,     /* the band grows by this much at a time */
    NBDP_BAND_HISTORY = 8192, /* and keeps this much */
    NBDP_BAND_CANDIDATES = 4,
};

typedef struct nbdp_band nbdp_band;

/* Makes a band; `grown` is called after each block. */
nbdp_band *nbdp_band_create(const nbdp_receiver_options *options, void (*grown)(void *context),
                            void *context, sc_error *err);

/* Takes any number of samples. */
void nbdp_band_execute(nbdp_band *self, const float complex *samples, size_t count);

/* Ends the stream, adds `blocks` of silence, and then starts again from time zero. */
void nbdp_band_flush(nbdp_band *self, int blocks);

/* The first time that cannot be extracted yet. */
int64_t nbdp_band_now(const nbdp_band *self);

/* Writes the channel around a centre, from time `first`. It is silent before time zero. */
void nbdp_band_extract(const nbdp_band *self, double centre_hz, int64_t first, int count,
                       float complex *out);

/* The centres at which two tones have lately stood out, the strongest first. Returns how many. */
int nbdp_band_candidates(const nbdp_band *self, double centres_hz[NBDP_BAND_CANDIDATES]);

/* Releases it; NULL is allowed. */
void nbdp_band_destroy(nbdp_band *self);
