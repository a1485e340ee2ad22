/* What can be seen of a VDE-TER node and of a packet, and the settings beyond node.h. */
#pragma once

#include "common/util/ecdsa.h"
#include "proto/vdes/ter/node.h"

enum {
    VDE_MAX_HEARD = 4096,     /* ships that a shore node remembers; the longest silent goes first */
    VDE_MAX_TRANSFERS = 8192, /* queued in one node */
    VDE_MAX_SUMMARY = 16,     /* more than a packet of ours can hold */
    /* The most that a `single_slot` transfer holds. */
    VDE_MAX_SHORT_BYTES = 207,
    /* Reassembly: of one source's transfers, and of all. */
    VDE_REASSEMBLY_BYTES_EACH = 2 * VDES_MAX_TRANSFER_BYTES,
    VDE_REASSEMBLY_BYTES = 16 * VDES_MAX_TRANSFER_BYTES,
};

typedef struct {
    uint64_t packets_sent;
    uint64_t packets_received;
    uint64_t malformed;  /* packets with a message that breaks its table */
    uint64_t cut;        /* packets that end inside a message */
    uint64_t replayed;   /* packets, fragments, short messages and transfers already seen */
    uint64_t unexpected; /* fragments for us outside any assigned channel */
    uint64_t damaged;    /* messages that fail their check, and transfers left incomplete */
    uint64_t refused;    /* fragments turned away for want of memory */
    uint64_t fragments_sent;
    uint64_t fragments_repeated;
    uint64_t link_changes;
    uint64_t reassembly_bytes; /* held now */
} vde_counters;

/* The counts since the node was made. */
vde_counters vde_node_counters(const vde_node *self);

typedef struct {
    uint32_t mmsi;
    int cqi;  /* of its last packet, as we received it */
    int link; /* of its last session, or else of its last packet */
    int64_t slot;
} vde_heard;

/* Ashore: fills up to `capacity` of the ships heard, in order of MMSI, and returns how many. */
size_t vde_node_heard(const vde_node *self, vde_heard *out, size_t capacity);

typedef enum {
    VDE_SIGNATURE_UNCHECKED, /* there is no trusted key */
    VDE_SIGNATURE_GOOD,
    VDE_SIGNATURE_BAD, /* the board is followed all the same (4.15) */
} vde_signature;

typedef struct {
    uint32_t station; /* its MMSI */
    uint8_t station_id;
    uint16_t version;
    vde_signature signature;
} vde_board_status;

/* The board that the node follows; false if it is on the default slot maps. */
bool vde_node_board(const vde_node *self, vde_board_status *out);

/* Gives the public key with which boards are checked, those already held included. */
void vde_node_trust(vde_node *self, const uint8_t point[ECDSA_POINT_BYTES]);

/* A node forgets at a restart what it has delivered, and a sender that missed the last
 * acknowledgement would then deliver it again. To prevent that, store this value with each arrival
 * (the handler of VDES_RECEIVED may ask for it), and give the latest back to the new node. */
uint64_t vde_node_arrival_tag(const vde_node *self);
void vde_node_remember(vde_node *self, uint32_t source, uint64_t arrival_tag);

/* The first slot at or after `slot` for which vde_node_slot must be called, or INT64_MAX. Any
 * call that changes the node may bring it forward. A transfer's time runs from the first call of
 * vde_node_slot after it is queued. */
int64_t vde_node_next_slot(const vde_node *self, int64_t slot);

/* Keeps the sessions that this node assigns on one link; 0, the default, follows the CQI. */
void vde_node_set_link(vde_node *self, int link);

/* What the station's AIS and ASM know of a slot (4.21.1). */
typedef struct {
    bool unavailable;  /* Annex 3, 4.3.6: we send or must listen in it, or AIS cannot yield it */
    uint8_t ais_taken; /* AIS channels, 0 to 2, on which it is available but not free */
    uint8_t asm_taken; /* ASM channels, 0 to 2, on which it is allocated */
} vde_slot_use;

typedef vde_slot_use (*vde_slot_oracle)(void *context, int64_t slot);

/* Gives a function that tells of coming slots. Without one, all are free. */
void vde_node_set_oracle(vde_node *self, vde_slot_oracle oracle, void *context);

typedef struct {
    uint8_t type;         /* Table 33 */
    uint32_t source;      /* 0 in message 0 */
    uint32_t destination; /* 0 for all */
    uint8_t data_channel; /* what message 4 assigns; otherwise VDE_NO_CHANNEL */
    size_t size;          /* with its header */
} vde_summary;

/* Says what a packet holds, without its padding: up to VDE_MAX_SUMMARY messages. Returns how
 * many, and 0 for a packet that is malformed or cut. */
size_t vde_packet_summarise(const vdes_packet *packet, vde_summary out[VDE_MAX_SUMMARY]);

/* A message type's name, such as "resource allocation"; NULL if Table 33 does not have it. */
const char *vde_message_name(int type);
