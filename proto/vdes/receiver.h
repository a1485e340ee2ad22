/* A blind, streaming receiver for one ASM or VDE-TER channel (M.2092-1 Annex 2). It finds bursts
 * at any time and level, and needs no slot timing. What it finds does not depend on how the stream
 * is cut into blocks.
 *
 * The input is the channel at baseband, at exactly vdes_receiver_sample_rate. The receiver filters
 * it, so the input need only be flat and free of aliases over the channel's bandwidth. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

enum {
    VDES_RECEIVER_OVERSAMPLING = 4, /* samples to a symbol */
    VDES_RECEIVER_MAX_OFFSET_HZ = 500,
};

/* A burst whose CRC holds. */
typedef struct {
    const vdes_link *link;
    const uint8_t *payload; /* all the bytes before the CRC; valid only during the call */
    size_t size;
    /* Where the ramp-up starts, which is the start of the sender's slot plus the path's delay. It
     * counts from the stream's first sample, and may be a little below 0. */
    double start_sample;
    double sinr_db; /* Es / (N0 + I0) */
    int cqi;        /* 1.2.8: 40 + 4 * sinr_db, from 0 to 255 */
    double offset_hz;
    double level_db; /* the signal's mean power, from a sample of magnitude 1 */
} vdes_reception;

typedef void (*vdes_reception_handler)(void *context, const vdes_reception *reception);

/* Counted since creation. `detected` is the sum of the next four. A preamble so faint that it may
 * be noise is tried, but counted only if its burst decodes. */
typedef struct {
    uint64_t detected;
    uint64_t good;
    uint64_t bad_crc;
    uint64_t unknown_link;       /* the link ID is not one of this channel's */
    uint64_t cut_short;          /* the stream ended within the burst */
    uint64_t clipped_samples;    /* I or Q reached full scale; they are used as they are */
    uint64_t non_finite_samples; /* NaN, infinite or beyond 1e12; they are taken as 0 */
} vdes_receiver_counters;

typedef struct {
    vdes_channel_kind channel;
    float full_scale; /* where the input's I and Q clip; 0 counts no sample as clipped */
    vdes_reception_handler on_burst;
    void *context;
} vdes_receiver_settings;

typedef struct vdes_receiver vdes_receiver;

/* The rate that a receiver takes: 38.4, 76.8, 153.6 or 307.2 kHz. */
static inline double vdes_receiver_sample_rate(vdes_channel_kind channel)
{
    return VDES_RECEIVER_OVERSAMPLING * vdes_channel_get(channel)->symbol_rate;
}

/* Makes a receiver, which allocates nothing afterwards. See common/dsp/fft.h about threads. */
vdes_receiver *vdes_receiver_create(const vdes_receiver_settings *settings);

/* Takes any number of samples. Bursts are reported from within the call and in order of their
 * start, as a rule some 15 symbols after their last. The handler must not call back in. */
void vdes_receiver_execute(vdes_receiver *receiver, const float complex *samples, size_t count);

/* Ends the stream and decodes what is held back. The next sample is number 0 of a new stream. */
void vdes_receiver_flush(vdes_receiver *receiver);

/* The counters so far. */
vdes_receiver_counters vdes_receiver_count(const vdes_receiver *receiver);

/* Releases a receiver; NULL is allowed. */
void vdes_receiver_destroy(vdes_receiver *receiver);
