/* The VDES ships: where they sail, and what their shared receivers make of the air. It reads no
 * clock and no socket. */
#pragma once

#include "services/seasim/vhf/vessel.h"

enum {
    FLEET_FIRST_MMSI = 999000001
};

typedef struct vhf_fleet vhf_fleet;

/* Puts ships to sea, at `slot`, on circles around the station. It borrows the air and the antenna.
 * See common/dsp/fft.h about threads. */
vhf_fleet *fleet_create(vhf_air *air, const vhf_antenna *station, size_t count, uint64_t seed,
                        int64_t slot);

/* Releases it; NULL is allowed. */
void fleet_destroy(vhf_fleet *self);

/* The ships hear a slot, all of whose bursts are in the air, and transmit in a coming one. */
void fleet_pass_slot(vhf_fleet *self, int64_t slot);

/* The ship with that MMSI, or NULL. */
vessel *fleet_find(vhf_fleet *self, int64_t mmsi);

/* Switches a ship's equipment on or off. */
void fleet_switch(vhf_fleet *self, vessel *ship, bool on);

/* Stops a ship at a position in degrees. */
void fleet_anchor(vhf_fleet *self, vessel *ship, double lat, double lon);

/* Puts it back on its track. */
void fleet_sail(vhf_fleet *self, vessel *ship);

/* As vessel_describe, with {sailing, range_km, snr_db}. */
json_t *fleet_describe(const vhf_fleet *self, const vessel *ship);
