/* One mode B emission on its way to the radio, a piece at a time so that it can be stopped. It
 * reads no clock and no socket. */
#pragma once

#include "common/radio/radio.h"
#include "proto/nbdp/fsk.h"
#include "proto/nbdp/mode_b.h"
#include "proto/station/channels.h"

enum {
    EMISSION_PIECE_SIGNALS = 10,
    EMISSION_PIECE_BITS = EMISSION_PIECE_SIGNALS * NBDP_SIGNAL_BITS,
    EMISSION_PIECE_SAMPLES = EMISSION_PIECE_BITS * CHANNEL_NBDP_RATE / NBDP_BAUD,
};

/* Start from {0}. */
typedef struct {
    buffer signals;
    nbdp_modulator modulator;
    int64_t start;
    size_t made;     /* signals that emission_next has given */
    size_t reported; /* pieces that went out */
    float complex samples[EMISSION_PIECE_SAMPLES];
} emission;

/* Begins sending text soon after `now`: to `called`, or for NULL to all ships. */
void emission_begin(emission *self, const nbdp_identity *called, const char *text, int64_t now);

/* Whether one has begun and has not been cleared. */
bool emission_is_under_way(const emission *self);

/* Gives the next piece, at unit amplitude, if it is time to hand it to the radio. */
bool emission_next(emission *self, int64_t now, radio_burst *piece);

/* Whether a burst with that instant is one of its pieces. */
bool emission_owns(const emission *self, int64_t emit_at);

/* Notes that a piece went out, and says whether all now have. */
bool emission_report(emission *self);

/* Drops what is left. */
void emission_clear(emission *self);
