/* What was lately sent and heard on the four carriers, and by which ships. It is not stored. */
#pragma once

#include "services/vde/engines.h"

enum {
    ACTIVITY_SLOTS = 512,
    ACTIVITY_MAX_SHIPS = 1000, /* the longest silent goes first */
};

typedef enum {
    BURST_NONE,
    BURST_PENDING, /* with the radio */
    BURST_SENT,
    BURST_MISSED,
    BURST_HEARD,
    BURST_FATES,
} burst_fate;

typedef struct {
    int64_t slot; /* its first */
    burst_fate fate;
    int link;
    int slots;
    int cqi;
    packet_label label;
} burst_record;

typedef struct {
    uint32_t mmsi;
    transfer_bearer bearer;
    int link;
    int cqi;
    int64_t slot;
    int64_t packets;
} ship_record;

/* Start from {0}. */
typedef struct {
    burst_record bursts[VDES_CARRIERS][ACTIVITY_SLOTS];
    uint64_t totals[VDES_CARRIERS][BURST_FATES];
    ship_record ships[ACTIVITY_MAX_SHIPS];
    size_t ship_count;
} activity;

/* The Es/(N0+I0) that a CQI stands for (M.2092-1 Annex 2, 1.2.8). */
static inline double activity_sinr_db(int cqi)
{
    return (cqi - 40) / 4.0;
}

/* Notes a packet as pending or heard. */
void activity_note(activity *self, const vdes_packet *packet, packet_label label, burst_fate fate);

/* Notes what became of a pending burst. */
void activity_settle(activity *self, vdes_carrier carrier, int64_t slot, bool emitted);

/* Whether a burst of our own fills that slot. */
bool activity_is_own(const activity *self, vdes_carrier carrier, int64_t slot);

/* Whether a burst that starts in that slot was heard. */
bool activity_was_heard(const activity *self, vdes_carrier carrier, int64_t slot);

/* The view of the bursts that start in `count` slots from `first`. */
json_t *activity_bursts(const activity *self, vdes_carrier carrier, int64_t first, int count);

/* The view of the ships, last heard first. It leaves them in that order. */
json_t *activity_ships(activity *self);
