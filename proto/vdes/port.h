/* Between a link layer and a radio: packets into samples, and timed samples into packets. Samples
 * are at vdes_carrier_rate. A leg carries the 100 kHz links and, at its centre, the 25 kHz ones,
 * since bulletin boards use link 11 (Annex 4, 4.8.1). */
#pragma once

#include <complex.h>

#include "proto/vdes/receiver.h"
#include "proto/vdes/traffic.h"

/* The kind of channel that a carrier is. */
static inline vdes_channel_kind vdes_carrier_kind(vdes_carrier carrier)
{
    return carrier == VDES_LOWER || carrier == VDES_UPPER ? VDES_TER100 : VDES_ASM;
}

/* A carrier's sample rate. A slot has a whole number of samples. */
static inline double vdes_carrier_rate(vdes_carrier carrier)
{
    return vdes_receiver_sample_rate(vdes_carrier_kind(carrier));
}

/* Modulates packets of any carrier and link. */
typedef struct vdes_sender vdes_sender;

/* Makes a sender. It makes each link's modulator when that is first needed. */
vdes_sender *vdes_sender_create(void);

/* Releases it; NULL is allowed. */
void vdes_sender_destroy(vdes_sender *self);

/* The packet's burst, of mean power 1, from the start of its first slot to the end of its last. It
 * lasts until the next call. NULL if the link is not the carrier's, or the packet does not fit. */
const float complex *vdes_sender_execute(vdes_sender *self, const vdes_packet *packet,
                                         size_t *count, sc_error *err);

/* Receives one carrier from blocks that may have gaps between them. */
typedef struct vdes_tuner vdes_tuner;

/* Both last only for the call, which must not call back into the tuner. */
typedef void (*vdes_packet_handler)(void *context, const vdes_packet *packet,
                                    const vdes_reception *reception);

/* Makes a tuner. See common/dsp/fft.h about threads. */
vdes_tuner *vdes_tuner_create(vdes_carrier carrier, vdes_packet_handler handler, void *context);

/* Releases it, dropping what it holds back; NULL is allowed. */
void vdes_tuner_destroy(vdes_tuner *self);

/* Takes a block whose first sample is at `time`. One that does not start where the last ended
 * begins a new stream. */
void vdes_tuner_execute(vdes_tuner *self, int64_t time, const float complex *samples, size_t count);

/* Ends the stream, and decodes what is held back. */
void vdes_tuner_flush(vdes_tuner *self);

/* The counts of all its links together. */
vdes_receiver_counters vdes_tuner_count(const vdes_tuner *self);
