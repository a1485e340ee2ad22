/* The radio whose antenna is a simulator on the bus, and what it says to that simulator. */
#pragma once

#include "common/radio/radio.h"

#define SIMULATED_PEER "seasim"

/* A transmitter sends SIMULATED_BURST, {channel, emit_at, power_watts} with the samples attached,
 * to the simulator's ROUTER in this role. The answer, {emit_at} or an error, comes once it is over.
 */
#define SIMULATED_ROLE "air"
#define SIMULATED_BURST "air.burst"

/* Telemetry, ten times a second: the simulator runs. */
#define SIMULATED_PULSE "air.pulse"

/* The type of a channel's telemetry: {stream, index, time} with the received samples attached. */
typedef struct {
    char text[48];
} simulated_type;

simulated_type simulated_block_type(const radio_channel *channel);

extern const radio_driver SIMULATED_RADIO;
