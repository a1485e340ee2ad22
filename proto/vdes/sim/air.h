/* The air between simulated stations, a packet at a time. All are in range of each other.
 *
 * Two bursts in one slot on one leg destroy each other. A ship hears nothing in a slot in which it
 * sends; the shore, station 0, still hears the other leg. Each receiver loses packets by itself. */
#pragma once

#include "common/util/rng.h"
#include "proto/vdes/ter/slot_map.h"

enum {
    VDE_AIR_SLOTS = 8 /* that it remembers */
};

typedef struct {
    int64_t slot;
    size_t senders, sender; /* how many, and the last */
    vdes_packet packet;
} vde_air_cell;

typedef struct {
    rng random;
    double loss;
    int cqi;
    uint64_t bursts, collisions; /* the latter in slots of a leg */
    vde_air_cell cells[VDE_AIR_SLOTS][VDE_LEGS];
    int64_t (*sent)[VDE_AIR_SLOTS]; /* each station's latest slots */
} vde_air;

/* Starts with an empty air. Slots must be above 0. */
void vde_air_init(vde_air *self, size_t stations, double loss, int cqi, uint64_t seed);

/* Releases what it holds. */
void vde_air_free(vde_air *self);

/* Puts a station's burst on the air. */
void vde_air_send(vde_air *self, size_t station, const vdes_packet *packet);

/* The packet in a slot on a leg; NULL if there is none, or several, or the CQI is too low for its
 * link. */
const vdes_packet *vde_air_packet(const vde_air *self, int64_t slot, vdes_carrier leg);

/* Draws whether a station decodes such a packet. */
bool vde_air_reaches(vde_air *self, size_t station, const vdes_packet *packet);
