/* A radio, whatever it is made of: a table of functions for each kind. Samples are complex
 * baseband, and every sample has a UTC instant. */
#pragma once

#include <complex.h>

#include "common/service/bus.h"

typedef struct {
    const char *name;
    double centre_hz;
    int sample_rate;
} radio_channel;

typedef struct {
    int64_t emit_at; /* of the first sample */
    const float complex *samples;
    size_t count;
    double power_watts;
} radio_burst;

/* What became of the burst for `emit_at`. `problem` is NULL only once the radio has reported
 * that all of it went out. */
typedef void (*radio_outcome_handler)(void *context, int64_t emit_at, const char *problem);

typedef struct {
    int64_t time; /* of the first sample */
    const float complex *samples;
    size_t count;
    bool continues; /* false for the first block, and after samples were lost */
} radio_block;

typedef void (*radio_block_handler)(void *context, const radio_block *block);

typedef struct {
    const char *name;
    /* Opens the transmitting side of a channel, which must outlast it. */
    void *(*open_transmitter)(bus *link, const radio_channel *channel,
                              radio_outcome_handler handler, void *context, sc_error *err);
    /* Whether it can take bursts now. */
    bool (*is_ready)(void *transmitter);
    /* Queues a burst. Unless it returns false, exactly one outcome follows. */
    bool (*transmit)(void *transmitter, const radio_burst *burst);
    void (*close_transmitter)(void *transmitter);
    /* Opens the receiving side, which then calls `handler` from the bus's loop. */
    void *(*open_receiver)(bus *link, const radio_channel *channel, radio_block_handler handler,
                           void *context, sc_error *err);
    void (*close_receiver)(void *receiver);
} radio_driver;

/* The driver that the configuration names. */
const radio_driver *radio_find(const char *name, sc_error *err);
