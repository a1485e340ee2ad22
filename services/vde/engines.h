/* The shore's two link layers side by side, and the news that they have for the disk. It reads no
 * clock and no socket. */
#pragma once

#include "proto/vdes/asm/node.h"
#include "proto/vdes/ter/node.h"
#include "services/vde/transfers.h"

/* An engine's event, with its own copy of the data. */
typedef struct {
    transfer_bearer bearer;
    vdes_event event;
    uint64_t tag; /* of what is received on VDE; see vde_node_arrival_tag */
} engine_news;

/* Start from {0}. */
typedef struct {
    engine_news *items;
    size_t count;
} news_list;

/* Who a packet is from and for, by its first message. All 0 if it cannot be read. */
typedef struct {
    bool readable;
    int type;
    uint32_t source;
    uint32_t destination;
} packet_label;

typedef struct engines engines;

/* The bearer that a carrier belongs to. */
static inline transfer_bearer engines_bearer_of(vdes_carrier carrier)
{
    return carrier == VDES_LOWER || carrier == VDES_UPPER ? BEARER_VDE : BEARER_ASM;
}

/* Reads a packet's label. */
packet_label engines_label(const vdes_packet *packet);

/* Makes both nodes, for a station at that position. */
engines *engines_create(uint32_t mmsi, uint64_t seed, double lat, double lon);

/* Releases them; NULL is allowed. */
void engines_destroy(engines *self);

/* The nodes, for their boards, grants and counters. */
vde_node *engines_vde(const engines *self);
asm_node *engines_asm(const engines *self);

/* Queues a transfer, whose data is borrowed until engines_stop. It fails in the first slot that
 * starts after `valid_until`. */
bool engines_send(engines *self, transfer_bearer bearer, transfer_kind kind,
                  const vdes_transfer *transfer, int64_t valid_until, sc_error *err);

/* Drops a transfer, whether or not it has ended. */
void engines_stop(engines *self, uint64_t id);

/* Gives the packets to send in a slot, and returns how many. The fate of each must be reported.
 * None goes to a ship whose data is not yet on the disk, since it may be an acknowledgement. */
size_t engines_slot(engines *self, int64_t slot, vdes_packet out[VDES_CARRIERS]);
void engines_emitted(engines *self, int64_t slot, vdes_carrier carrier, bool emitted);

/* Takes a packet off the air. */
void engines_receive(engines *self, const vdes_packet *packet);

/* Whether anything has happened since the last call. */
bool engines_have_news(engines *self);

/* Lends the oldest news that is not yet stored. Release only `items`, with free(). */
news_list engines_peek(const engines *self);

/* Forgets that many items, which are now on the disk. */
void engines_confirm(engines *self, size_t count);
