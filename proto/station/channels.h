/* The station's radio channels. */
#pragma once

#include "common/radio/radio.h"
#include "proto/navdat/modulator.h"
#include "proto/vdes/traffic.h"

enum {
    CHANNEL_NBDP_RATE = 4000,
    NAVTEX_CHANNEL_COUNT = 3,
};

/* The amplitude at which an FSK signal goes to the radio. */
#define CHANNEL_NBDP_LEVEL NAVDAT_MODULATOR_RMS

extern const radio_channel NAVDAT_CHANNEL;

/* 518, 490 and 4209.5 kHz. Each one's name is also its bearer's, and its section's. */
extern const radio_channel NAVTEX_CHANNELS[NAVTEX_CHANNEL_COUNT];

/* Radiotelex, in simplex, at the default of telex.frequency_khz. */
extern const radio_channel TELEX_CHANNEL;

/* The VDES carriers, in the order of vdes_carrier, each at the rate that its receiver takes. The
 * simulated radio gives their samples only for the slots in which someone transmits, and on
 * ASM for one slot more. */
extern const radio_channel VDES_CHANNELS[VDES_CARRIERS];

/* The place of a name among NAVTEX_CHANNELS, or -1. */
int navtex_channel_index(const char *name);
