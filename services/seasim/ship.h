/* A simulated ship with a radiotelex terminal on the telex channel. It hears the same samples as
 * the station, as they are made, so it is never late. */
#pragma once

#include "common/service/commands.h"
#include "services/seasim/ether.h"

typedef struct ship ship;

/* Its commands, whose context is the ship. */
extern const command SHIP_COMMANDS[];

/* Makes a ship that transmits into `air`. It borrows `settings`. */
ship *ship_create(const config *settings, ether *air, sc_error *err);

/* Gives it the block that was just made, whose first sample is at `time`. */
void ship_hear(ship *self, int64_t time, const float complex *samples, size_t count);

/* Releases it; NULL is allowed. */
void ship_destroy(ship *self);
