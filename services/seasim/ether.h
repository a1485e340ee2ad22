/* One simulated channel: timed bursts in, what the monitor's antenna picks up out. It reads
 * no clock and no socket. */
#pragma once

#include <complex.h>

#include "common/service/config.h"
#include "proto/navdat/mode.h"

enum {
    ETHER_MAX_BLOCK = NAVDAT_SAMPLE_RATE / 10,
    ETHER_MAX_OUTPUT = ETHER_MAX_BLOCK + 128, /* with a fast receiver's clock */
};

typedef struct ether ether;

/* Tells the owner of `ticket` that its burst is over. `problem` is NULL if all of it went out. */
typedef void (*ether_done_handler)(void *context, void *ticket, const char *problem);

/* Makes a channel that is silent and has no conditions yet. It is made `block_ns` at a time. */
ether *ether_create(int sample_rate, int64_t block_ns, ether_done_handler handler, void *context);

/* Cuts off the bursts under way, and releases the channel; NULL is allowed. */
void ether_destroy(ether *self);

/* Takes the [sea] keys. Every channel has the same density of noise. */
bool ether_set_conditions(ether *self, const config *settings, sc_error *err);

/* Cuts off the bursts under way, and goes on from `time`. */
void ether_jump(ether *self, int64_t time);

/* The instant of the next block's first sample. */
int64_t ether_time(const ether *self);

/* Adds a burst, copying its samples, which need not be aligned. */
void ether_add(ether *self, int64_t emit_at, const void *samples, size_t count, double power_watts,
               void *ticket);

/* Makes the next block, and returns how many samples it has. */
size_t ether_render(ether *self, float complex out[ETHER_MAX_OUTPUT]);
