/* A ship's NAVDAT receiver (M.2010-1 Annex 3, 4.1): samples in, frames and files out. */
#pragma once

#include "proto/navdat/assembler.h"
#include "proto/navdat/demodulator.h"

/* A frame is reported before the files that it completes. */
typedef struct {
    navdat_reception_handler on_frame;
    navdat_delivery_handler on_file;
    void *context;
} navdat_ship_receiver_handlers;

typedef struct navdat_ship_receiver navdat_ship_receiver;

/* Makes a receiver. */
navdat_ship_receiver *navdat_ship_receiver_create(const navdat_assembler_options *options,
                                                  navdat_ship_receiver_handlers handlers);

/* Takes any number of samples at NAVDAT_SAMPLE_RATE. Validity is judged at `now`. */
void navdat_ship_receiver_execute(navdat_ship_receiver *receiver, const float complex *samples,
                                  size_t count, int64_t now);

/* Ends the stream: decodes what is still held back. */
void navdat_ship_receiver_flush(navdat_ship_receiver *receiver, int64_t now);

/* Starts a new stream, counting samples from zero. Incomplete files are kept. */
void navdat_ship_receiver_reset(navdat_ship_receiver *receiver);

/* The assembler, for its counters, its incomplete files and those that were put off. */
navdat_assembler *navdat_ship_receiver_assembler(const navdat_ship_receiver *receiver);

/* Releases a receiver; NULL is allowed. */
void navdat_ship_receiver_destroy(navdat_ship_receiver *receiver);
