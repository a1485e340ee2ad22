/* The radio whose antenna is a simulator on the bus, and what it says to that simulator. */
#pragma once

#include "common/radio/radio.h"

#define SIMULATED_PEER "seasim"

/* A transmitter sends SIMULATED_BURST, {emit_at, power_watts} with the samples attached, to the
 * simulator's ROUTER in this role. The answer, {emit_at} or an error, comes once it is over. */
#define SIMULATED_ROLE "air"
#define SIMULATED_BURST "air.burst"

/* Telemetry: SIMULATED_BLOCK is {stream, index, time} with the received samples attached, and a
 * SIMULATED_PULSE without them goes with each. */
#define SIMULATED_BLOCK "air.block"
#define SIMULATED_PULSE "air.pulse"

extern const radio_driver SIMULATED_RADIO;
