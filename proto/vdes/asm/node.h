/* One station's ASM link layer (M.2092-1 Annex 3), ashore or afloat. The data of a transfer, and of
 * what is received, starts with the 16-bit application identifier: the DAC, then the FI. */
#pragma once

#include "proto/msi/geometry.h"
#include "proto/vdes/traffic.h"

typedef struct asm_node asm_node;

/* These are as for VDE-TER; see proto/vdes/ter/node.h. */
asm_node *asm_node_create(const vdes_identity *identity);
void asm_node_destroy(asm_node *self);
bool asm_node_send(asm_node *self, const vdes_transfer *transfer, sc_error *err);
void asm_node_stop(asm_node *self, uint64_t id);
size_t asm_node_slot(asm_node *self, int64_t slot, vdes_packet out[2]);
void asm_node_emitted(asm_node *self, int64_t slot, vdes_carrier channel, bool emitted);
void asm_node_receive(asm_node *self, const vdes_packet *packet);
void asm_node_set_position(asm_node *self, double lat, double lon);

enum {
    /* The largest transfers, with the identifier: chains of 15 bursts (6.4). */
    ASM_MAX_BROADCAST_BYTES = 1616,
    ASM_MAX_ADDRESSED_BYTES = 1556,
    ASM_MAX_GEOGRAPHIC_BYTES = 112, /* one burst */
    ASM_MAX_QUEUE = 256,            /* transfers; more are refused as ERROR_UNAVAILABLE */
};

/* The slots that one attempt at a transfer fills, or 0 and the reason why asm_node_send would
 * refuse its size. It does not read the data. A quiet time of 1 to 3 s follows for each slot. */
int asm_transfer_slots(const vdes_transfer *transfer, sc_error *err);

/* Broadcasts to the stations within a box, which is rounded outwards (message 6). */
bool asm_node_send_area(asm_node *self, const vdes_transfer *transfer, msi_box box, sc_error *err);

/* Broadcasts the first `bits` of the data, which is an AIS message (message 0). */
bool asm_node_send_ais(asm_node *self, const vdes_transfer *transfer, size_t bits, sc_error *err);

/* Who gets the AIS messages that others send so. It is called with the identity's context. */
typedef void (*asm_ais_handler)(void *context, uint32_t source, const uint8_t *data, size_t bits);
void asm_node_on_ais(asm_node *self, asm_ais_handler handler);

/* Sends nothing before that slot. A node starts at once unless it is told this; 4.5.7.6 asks for a
 * minute of listening after power is applied. */
void asm_node_listen_until(asm_node *self, int64_t slot);

/* FATDMA: slots of every frame that the authority has set aside for this shore station. */
typedef struct {
    vdes_carrier channel;
    int first;     /* 0 to 2249 */
    int slots;     /* in each block: 1 to 5 */
    int increment; /* from one block to the next; 0 for one block in a frame */
} asm_reservation;

/* Replaces the reservations. If one is refused, those before stay. */
bool asm_node_reserve(asm_node *self, const asm_reservation *blocks, size_t count, sc_error *err);

/* What the other radios of the same station know of a slot (4.3.6). */
typedef enum {
    ASM_USE_AIS1, /* allocated on that AIS channel: used only as a last resort */
    ASM_USE_AIS2,
    ASM_USE_AIS_PROTECTED, /* own AIS, a SOTDMA time-out of 0, or FATDMA within 120 NM: never used
                            */
    ASM_USE_VDE,           /* allocated to another station: avoided */
    ASM_USE_VDE_OWN,       /* own VDE traffic or a bulletin board: never used */
} asm_slot_use;

/* Tells it of `count` slots from `slot`. Any more than six frames ahead are ignored. */
void asm_node_note_slots(asm_node *self, asm_slot_use use, int64_t slot, int count);

typedef struct {
    uint64_t bursts_sent, slots_sent; /* given to the owner, with acknowledgements */
    uint64_t acks_sent, retries;
    uint64_t deferrals; /* times that the duty cycle or a want of slots put off a transmission */
    uint64_t transfers_sent, transfers_delivered, transfers_failed;
    uint64_t packets_heard, messages_received;
    uint64_t malformed, duplicates;
    uint64_t incomplete; /* chains given up with blocks missing */
    uint64_t overflows;  /* packets or acknowledgements dropped for want of room */
    size_t queued;       /* transfers now */
    double load[2];      /* the share of the last minute's slots in use on ASM 1 and ASM 2 */
} asm_counters;

asm_counters asm_node_counters(const asm_node *self);

/* What a packet holds, for logs and displays. */
typedef struct {
    int type;         /* the message ID, 0 to 6 */
    const char *name; /* static */
    uint32_t source, destination;
    int session, slots;
    bool retransmission;
    int block, blocks_left; /* in a chain; this one is among those left */
    int dac, fi;            /* -1 in messages 0 and 5 */
    size_t size;            /* of the data, with the identifier */
} asm_summary;

/* False, with the cause, if the packet is malformed. */
bool asm_packet_describe(const vdes_packet *packet, asm_summary *out, sc_error *err);
