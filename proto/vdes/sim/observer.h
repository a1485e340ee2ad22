/* Judges a simulated fleet. It sees only the files, the events, the grants and the bursts, and
 * shares nothing with the engines but the message codec and the slot map.
 *
 * Station 0 is the shore and the others are ships. A route is one ship in one direction. */
#pragma once

#include "proto/vdes/ter/slot_map.h"

enum {
    VDE_SIM_SHORE_MMSI = 2470001,
    VDE_SIM_SHIP_MMSI = 247000000, /* plus its number, from 1 */
    VDE_SIM_MIN_FILE_BYTES = 8,    /* a file starts with its ID */
};

typedef enum {
    VDE_TO_SHIP,
    VDE_FROM_SHIP,
    VDE_DIRECTIONS,
} vde_direction;

typedef struct {
    uint64_t offered, delivered, failed;
    uint64_t unresolved;    /* files whose sender was told of no end */
    uint64_t corrupt;       /* arrivals that are not a file as it was sent, or are misdirected */
    uint64_t duplicates;    /* arrivals of a file after its first */
    uint64_t false_reports; /* "delivered" before the arrival; an end twice, or of no file */
    uint64_t double_grants;
    uint64_t starved_ships;
    uint64_t served_ships;               /* with a file that arrived, in either direction */
    int64_t longest_wait;                /* slots */
    uint64_t bytes[VDE_DIRECTIONS];      /* of files that arrived whole, each once */
    uint64_t link_changes, number_wraps; /* on a route, while it had files */
} vde_findings;

typedef struct vde_observer vde_observer;

static inline uint32_t vde_sim_mmsi(size_t station)
{
    return station ? VDE_SIM_SHIP_MMSI + (uint32_t)station : VDE_SIM_SHORE_MMSI;
}

/* It borrows `map`. A ship is starved if a route with files waits more than `patience` slots for a
 * fragment to get through, or if its files fail with none having got through. */
vde_observer *vde_observer_create(size_t ships, const vde_slot_map *map, int64_t patience);

/* Releases it and its files. */
void vde_observer_destroy(vde_observer *self);

/* Makes a file, which it keeps until the transfer's end. IDs count from 1. */
vdes_transfer vde_observer_offer(vde_observer *self, size_t ship, vde_direction direction,
                                 size_t size, int64_t slot);

/* Takes an event of a station's engine. */
void vde_observer_event(vde_observer *self, size_t station, const vdes_event *event);

/* Takes all the grants that stand at one time. */
void vde_observer_grants(vde_observer *self, const vde_grant *grants, size_t count);

/* Takes a burst as it is sent, in order of slots. */
void vde_observer_sent(vde_observer *self, const vdes_packet *packet);

/* Takes a burst that a station has decoded. */
void vde_observer_heard(vde_observer *self, size_t station, const vdes_packet *packet);

/* The files in a direction that have not ended. */
size_t vde_observer_pending(const vde_observer *self, vde_direction direction);

/* What it has found, counting the waits that are still open at `slot`. */
vde_findings vde_observer_findings(const vde_observer *self, int64_t slot);
