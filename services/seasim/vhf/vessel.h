/* One ship's VDES equipment: its two link layers, and the record of what they sent and got. */
#pragma once

#include "proto/vdes/asm/node.h"
#include "proto/vdes/ter/node.h"
#include "services/seasim/vhf/air.h"
#include "services/seasim/vhf/cargo.h"

#define VESSEL_WATTS 12.5

enum {
    VESSEL_RECORDS = 50, /* of each kind */
    VESSEL_MAX_FILE_BYTES = 1 << 20,
    VESSEL_MAX_QUEUED_BYTES = 5 << 19,
};

typedef struct {
    const char *name;
    uint32_t destination;
    bool on_asm, is_short, held;
    const void *content;
    size_t size;
    int64_t time;
} vessel_order;

typedef struct {
    json_t *record;
    buffer data; /* what the engine borrows */
    vdes_transfer transfer;
    bool on_asm;
    bool under_way;
    bool held; /* the engine does not have it yet */
} vessel_sending;

/* Set the first three members, and leave the rest zero: it is then switched off. */
typedef struct {
    uint32_t mmsi;
    vhf_antenna antenna;
    cargo_store *store;
    vde_node *vde; /* both NULL while it is switched off */
    asm_node *messages;
    json_t *received[VESSEL_RECORDS]; /* each at its id modulo their number */
    vessel_sending sent[VESSEL_RECORDS];
    int64_t last_received, last_sent; /* ids */
} vessel;

/* Starts its link layers, knowing nothing. It must not move in memory afterwards. */
void vessel_switch_on(vessel *self, uint64_t seed);

/* Stops them, and fails what they had to send. */
void vessel_switch_off(vessel *self);

/* Releases all that it holds. */
void vessel_free(vessel *self);

/* Moves it. */
void vessel_move(vessel *self, vhf_place place);

/* Queues a file, and returns a copy of its record. */
json_t *vessel_send(vessel *self, const vessel_order *order, sc_error *err);

/* Puts on the air what it has to send in a slot. */
void vessel_transmit(vessel *self, vhf_air *air, int64_t slot);

/* Whether a packet on that carrier in that slot could matter to it. */
bool vessel_listens(const vessel *self, int64_t slot, vdes_carrier carrier);

/* Takes a packet that its receiver has decoded. */
void vessel_receive(vessel *self, const vdes_packet *packet);

/* {id, on, lat, lon, board_version, received, sent}, sharing nothing with the ship. */
json_t *vessel_describe(const vessel *self);

/* Describes a received file and gives its content; NULL if it is not kept. */
json_t *vessel_file(const vessel *self, int64_t id, buffer *content);
