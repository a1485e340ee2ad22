/* Samples to the text of mode B emissions, as a stream, with no hint of where a signal starts, its
 * centre frequency, its polarity or its exact speed. */
#pragma once

#include <complex.h>

#include "common/util/error.h"
#include "proto/nbdp/alphabet.h"

typedef struct {
    double sample_rate; /* from 2 kHz */
    bool audio;         /* the samples are real, and the centre is sought from 500 to 2500 Hz */
    /* For I/Q, how far from 0 Hz the centre is sought; 0 for as far as it can. */
    double search_hz;
    /* The MMSI or selective call number whose selective traffic is printed too, or NULL. */
    const char *identity;
} nbdp_receiver_options;

typedef struct {
    char character; /* as nbdp_decode_signal gives; '*' if it was lost; 0 when the emission ends */
    int64_t sample; /* where its second copy ends, counted from the first sample given */
    float ebn0_db;  /* of the channel's bits, lately */
    float centre_hz;
} nbdp_character;

typedef void (*nbdp_character_handler)(void *context, const nbdp_character *heard);

typedef struct nbdp_receiver nbdp_receiver;

/* Makes a receiver. It gives each character within about two seconds of its second copy. */
nbdp_receiver *nbdp_receiver_create(const nbdp_receiver_options *options,
                                    nbdp_character_handler handler, void *context, sc_error *err);

/* Takes any number of samples. */
void nbdp_receiver_execute(nbdp_receiver *self, const float complex *samples, size_t count);

/* Ends the stream: gives what is held back, and starts again from sample zero. */
void nbdp_receiver_flush(nbdp_receiver *self);

/* Releases it; NULL is allowed. */
void nbdp_receiver_destroy(nbdp_receiver *self);
