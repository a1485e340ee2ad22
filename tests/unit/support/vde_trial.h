/* A few VDE-TER nodes and the allocator on one lossy channel, at packet level. Station 0 is ashore.
 * It fails the test on any corrupt or duplicate file, and on any false VDES_DELIVERED. */
#pragma once

#include "common/util/rng.h"
#include "proto/vdes/ter/board.h"
#include "proto/vdes/ter/message.h"
#include "proto/vdes/ter/status.h"

enum {
    TRIAL_STATIONS = 12,
    TRIAL_TRANSFERS = 400,
    TRIAL_SHORE = 2470001,
    TRIAL_FRAME = VDE_TDMA_FRAME_SLOTS,
    TRIAL_MAX_LATENCY = 8,
};

typedef struct {
    vdes_transfer transfer;
    size_t sender;
    unsigned receivers; /* a bit for each station that has it */
    bool started, ended;
    vdes_event_kind end;
    size_t progress;
} trial_transfer;

typedef struct vde_trial vde_trial;

typedef struct {
    vde_trial *trial;
    vde_node *node;
    vdes_identity identity;
    bool off; /* it neither sends nor hears */
} trial_station;

struct vde_trial {
    rng random;
    int64_t slot;
    double loss;
    int cqi;       /* link 19 needs 81, and link 18 needs 72 */
    int latency;   /* slots from a packet to its decoding */
    double unsent; /* the share of the shore's bursts that do not go out, if it reports them */
    bool no_grants;
    /* Sees each packet that goes out, and loses it by returning false. */
    bool (*tap)(vde_trial *trial, size_t sender, const vdes_packet *packet);
    void *context;
    unsigned sent_by_type[256], data_collisions;

    vde_allocator *allocator;
    size_t station_count, transfer_count;
    trial_station stations[TRIAL_STATIONS];
    trial_transfer transfers[TRIAL_TRANSFERS];
    struct {
        size_t count, sender;
        vdes_packet packet;
    } air[TRIAL_MAX_LATENCY + VDES_LEAD_SLOTS + 1][VDE_LEGS];
};

/* A shore station and `ships` ships, on the default maps with no board. */
vde_trial *vde_trial_create(size_t ships, uint64_t seed);
void vde_trial_destroy(vde_trial *self);

/* Replaces a station's node by a new one of its `identity`. */
void vde_trial_restart(vde_trial *self, size_t station);

/* Lets the allocator grant the pairs of a map. */
void vde_trial_use_map(vde_trial *self, const vde_slot_map *map, bool duplex);

/* Has the shore broadcast a board for 44 to 46 N, 12 to 14 E, and runs until it has gone out.
 * `layout` and `key` may be NULL. */
void vde_trial_board(vde_trial *self, const vde_layout *layout, const ecdsa_key *key);

/* Queues `kind.size` random bytes from one station to another, or to all if `to` is -1. */
trial_transfer *vde_trial_send(vde_trial *self, size_t from, int to, vdes_transfer kind);

/* Polls a ship. */
trial_transfer *vde_trial_poll(vde_trial *self, size_t ship);

void vde_trial_run(vde_trial *self, int64_t slots);

/* Runs until every transfer has ended, which must take at most `frames`; returns the slots. */
int64_t vde_trial_finish(vde_trial *self, int64_t frames);
