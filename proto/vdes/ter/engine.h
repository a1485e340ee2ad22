/* The inside of a VDE-TER node, for its own files alone. A frame here is a TDMA frame of 90 slots.
 *
 * A flow is all that we send in sessions to one destination. An inlet is another station's flow
 * that we receive, or assign channels to ("host"), or both. */
#pragma once

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/board.h"
#include "proto/vdes/ter/segment.h"
#include "proto/vdes/ter/status.h"

enum {
    FRAME = VDE_TDMA_FRAME_SLOTS,
    ROBUST_LINK = 17,
    FASTEST_LINK = 19,
    RETRIES = 3, /* 4.18, 4.27 */
    ALL_LOST = (1 << VDE_SESSION_FRAGMENTS) - 1,
    MAX_BOARDS = 8,
    MAX_ASSEMBLIES = 3,
    AWAITED_FRAMES = 8,
    LISTEN_FRAMES = 2, /* a receiver goes on past the last that it knows to be assigned */
    /* How long a receiver keeps a transfer that takes no acknowledgement: after its last bytes, and
     * after a gap, for the sender to go back to a burst that did not go out. */
    KEEP_UNACKNOWLEDGED_SLOTS = 10 * VDES_SLOTS_PER_FRAME,
    REPAIR_SLOTS = 4 * FRAME,
};

#define NEVER INT64_MAX
#define SMALLER(a, b) ((a) < (b) ? (a) : (b))
#define LARGER(a, b) ((a) > (b) ? (a) : (b))

/* Two logical channels, assigned for the frames from `from` to before `until`. */
typedef struct {
    uint8_t data, signalling;
    int64_t from, until;
} vde_tenure;

typedef struct vde_item vde_item;

/* The bytes of one fragment. */
typedef struct {
    vde_item *item; /* NULL for none */
    uint32_t offset;
    uint16_t size;
    uint8_t number;
    uint8_t losses;
} vde_piece;

/* A transfer of ours. */
struct vde_item {
    vde_item *next;
    vdes_transfer transfer;
    uint64_t tag;
    bool acknowledged, started;
    uint32_t cut;      /* bytes put into fragments */
    uint32_t done;     /* bytes acknowledged, or gone out if it takes no acknowledgement */
    uint32_t reported; /* the most that VDES_ADVANCED has said */
    unsigned tries;    /* of a short message; for the others, fresh starts */
    unsigned unsent;   /* bursts in a row that did not go out */
    int64_t due;       /* of a short message */
    int64_t lapses;    /* if it takes no acknowledgement: when receivers let go of what they have */
    const char *failure;
    vde_piece *repeats;
    size_t repeat_count;
};

typedef struct {
    int64_t frame;
    int link;
    uint16_t hexslots; /* a bit for each that it uses */
    uint8_t count;
    bool more;
    bool open; /* it awaits its mask */
    vde_piece pieces[VDE_SESSION_FRAGMENTS];
} vde_session;

typedef struct vde_flow {
    struct vde_flow *next;
    uint32_t destination;
    vde_tenure tenure;
    vde_grant grant;
    vde_item *items;                 /* by priority */
    int64_t promised;                /* the first frame that we have not announced */
    int64_t awaited[AWAITED_FRAMES]; /* frames in which the receivers are known to listen */
    int64_t since, ask_slot, ack_slot, announced_frame;
    int link;
    bool answered; /* the receiver is known to follow this tenure */
    bool polled;
    uint8_t number;
    unsigned announcements, silent_sessions, attempts, requests, deferrals;
    vde_session sessions[VDE_MASKS];
} vde_flow;

/* What came of one frame's session. */
typedef struct {
    int64_t frame;
    uint16_t received;
    uint8_t count;
} vde_tally;

typedef struct vde_inlet {
    struct vde_inlet *next;
    uint32_t source, destination;
    vde_tenure tenure;
    vde_grant grant;
    bool hosted;
    bool more;       /* it needs further frames */
    bool continues;  /* as its last session said */
    bool empty;      /* its last session had nothing to send */
    bool incomplete; /* its last session asked after a transfer that is not whole */
    msi_priority priority;
    uint64_t poll;
    int64_t since, asked_slot, heard_frame, checked_frame, announced_frame;
    unsigned silent_frames, cqi_sum, cqi_count;
    int link, heard_link, cqi;
    vde_tally tallies[VDE_MASKS];
    vde_receipts receipts;
} vde_inlet;

/* The tags of the last transfers from a station. */
typedef struct {
    uint64_t *tags;
    size_t count; /* ever added */
} vde_memory;

typedef struct {
    vde_heard heard;
    vde_memory memories[2]; /* of acknowledged sessions, and of all else */
} vde_peer;

typedef struct {
    vde_board_status status;
    int64_t first, end, heard;
    vde_area area;
    size_t size;
    uint8_t payload[VDE_BOARD_MAX_BYTES];
} vde_held_board;

/* An acknowledgement of short messages that is still to be sent. */
typedef struct {
    uint32_t destination;
    int cqi;
    vde_receipts receipts;
} vde_reply;

/* A burst whose fate the owner is to report. */
typedef struct {
    int64_t slot;
    vdes_carrier leg;
    vde_piece piece;
    bool announces; /* the flow to `destination`, in place of a piece */
    uint32_t destination;
} vde_burst;

typedef struct vde_partial vde_partial;

struct vde_node {
    vdes_identity identity;
    rng random;
    int64_t now; /* the latest slot seen */
    vde_counters counters;
    int fixed_link;

    vde_flow *flows;
    vde_item *shorts;
    size_t item_count, inlet_count;
    vde_inlet *inlets;
    vde_reply *replies;
    vde_burst *bursts;
    vde_peer *peers; /* by MMSI */
    size_t reply_count, burst_count, peer_count;
    vde_partial *partials;
    int64_t partial_review;
    uint64_t arrival_tag; /* of the last delivery, above a bit that says which memory has it */

    vde_slot_oracle oracle;
    void *oracle_context;
    int64_t access_slots[VDE_LEGS];      /* the RAC slots chosen, or NEVER */
    vdes_carrier access_legs[VDE_LEGS];  /* the leg that serves for each */
    vde_access_control control;          /* message 0 */
    int64_t control_until, control_slot; /* how long it holds; when the shore next sends it */
    int64_t short_minute;
    unsigned short_count;
    int64_t busy_until[VDE_MAX_RUNS]; /* 4.24: a frame for each logical channel */

    bool left_area; /* and the usage map has yet to be told */
    bool positioned, trusting, has_board;
    double lat, lon;
    uint8_t trusted[ECDSA_POINT_BYTES];
    vde_held_board *boards;
    size_t board_count, board_index, board_fragment;
    int64_t board_review, board_slot;
    uint32_t board_frames;
    vde_board_assembly assemblies[MAX_ASSEMBLIES];
    vde_held_board followed;
    vde_slot_map map;
};

static inline bool vde_is_shore(const vde_node *self)
{
    return self->identity.role == VDES_SHORE;
}

static inline bool vde_tenure_covers(const vde_tenure *tenure, int64_t frame)
{
    return frame >= tenure->from && frame < tenure->until;
}

static inline bool vde_grant_covers(const vde_grant *grant, int64_t frame)
{
    return frame < grant->until / FRAME;
}

static inline void vde_flow_note_awaited(vde_flow *flow, int64_t frame)
{
    flow->awaited[frame % AWAITED_FRAMES] = frame;
}

/* A message from us. Its session ID is the low byte of the frame's count (project-defined). */
static inline vde_message vde_head(const vde_node *self, unsigned type, uint32_t to, int64_t slot)
{
    return (vde_message){.type = type,
                         .source = self->identity.mmsi,
                         .destination = to,
                         .session = (uint8_t)(slot / FRAME)};
}

/* ---- items.c: our transfers and their events ---- */

void vde_report(vde_node *self, vdes_event event);
void vde_item_report(vde_node *self, const vde_item *item, vdes_event_kind kind);
/* Reports VDES_STARTED, once, and any progress. */
void vde_item_advance(vde_node *self, vde_item *item);
/* Goes back to its first byte, or fails with that reason if it has done so too often. */
void vde_item_start_afresh(vde_item *item, const char *reason);
/* Unlinks and frees an item, which is in `flow` unless that is NULL. */
void vde_item_drop(vde_node *self, vde_flow *flow, vde_item **link);
/* Ends those of a list that have failed, or have all gone out and take no acknowledgement. */
void vde_items_settle(vde_node *self, vde_flow *flow);
void vde_items_confirm(vde_node *self, uint32_t receiver, const vde_receipts *receipts);
/* Notes that a piece has been put in a packet. */
void vde_burst_note(vde_node *self, const vdes_packet *packet, vde_piece piece);
/* Notes that a flow's next frame has been announced in a packet. */
void vde_burst_note_announcement(vde_node *self, const vdes_packet *packet, const vde_flow *flow);
bool vde_burst_is_pending(const vde_node *self, const vde_item *item);
void vde_bursts_expire(vde_node *self, int64_t slot);

/* ---- flow.c and session.c: sending in sessions ---- */

vde_flow *vde_flow_find(const vde_node *self, uint32_t destination);
vde_flow *vde_flow_open(vde_node *self, uint32_t destination);
/* Keeps the flows up to date, and fills the packets of their channels. */
void vde_flows_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS]);
/* Announces those of our flows to which we assign channels ourselves. */
void vde_flows_announce(vde_node *self, vdes_packet *packet);
/* Afloat: the flow that is next to ask for channels, or NULL. */
vde_flow *vde_flow_asking(const vde_node *self, int64_t slot);
vdes_carrier vde_flow_leg(const vde_node *self, const vde_flow *flow);
void vde_flow_ask(vde_node *self, vde_flow *flow, vdes_packet *packet);
void vde_flow_assign(vde_node *self, vde_flow *flow, const vde_message *allocation, int64_t slot);
void vde_flow_defer(vde_node *self, vde_flow *flow, int64_t slot);
/* Sends a flow's fragment for a slot of its data channel, planning the session if need be. */
void vde_session_send(vde_node *self, vde_flow *flow, vdes_packet *packet);
void vde_session_take_ack(vde_node *self, vde_flow *flow, const vde_message *ack, int64_t slot);

/* ---- inlet.c and hosting.c: receiving sessions, and assigning channels to others ---- */

vde_inlet *vde_inlet_find(const vde_node *self, uint32_t source, uint32_t destination);
/* NULL if there are too many. */
vde_inlet *vde_inlet_open(vde_node *self, uint32_t source, uint32_t destination);
void vde_inlet_take_fragment(vde_node *self, const vde_message *message, const vdes_packet *packet);
bool vde_inlet_listens(const vde_inlet *inlet, int64_t frame);
void vde_inlets_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS]);
void vde_host_take_request(vde_node *self, const vde_message *request, const vdes_packet *packet);
void vde_host_overhear_ack(vde_node *self, const vde_message *ack);
/* Adds the allocations that follow an acknowledgement. */
void vde_host_renew(vde_node *self, vde_inlet *inlet, vdes_packet *packet);
void vde_host_announce(vde_node *self, vdes_packet *packet);
/* Counts silent frames; false once a hosted inlet is over. */
bool vde_host_keeps(vde_node *self, vde_inlet *inlet, int64_t frame);

/* ---- channel.c: logical channels and links ---- */

/* Adds the frames from `from` to before `until` to a tenure, or starts it afresh with them. */
void vde_tenure_extend(vde_tenure *tenure, uint8_t data, uint8_t signalling, int64_t from,
                       int64_t until);
/* The last slot of a logical channel in a frame, or -1. */
int64_t vde_channel_last_slot(const vde_node *self, uint8_t channel, int64_t frame);
/* The leg on which a slot belongs to a logical channel, or -1. */
int vde_channel_leg(const vde_node *self, uint8_t channel, int64_t slot);
/* The leg on which a slot is the one for a tenure's acknowledgement, or -1. */
int vde_signalling_leg(const vde_node *self, const vde_tenure *tenure, int64_t slot);
void vde_channel_mark(vde_node *self, uint8_t channel, int64_t frame);
/* 4.26: grants ourselves a free pair, if there is one. */
bool vde_channel_claim(vde_node *self, vde_grant *grant, int64_t frame);
/* Adds message 90 for a flow from `origin` to `target`. */
bool vde_request_add(const vde_node *self, vdes_packet *packet, uint32_t to, uint32_t origin,
                     uint32_t target, msi_priority priority);
/* Adds message 4; a NULL grant says that there is no channel. */
bool vde_allocation_add(vde_node *self, vdes_packet *packet, uint32_t to, const vde_grant *grant,
                        int link, unsigned delay);
bool vde_announcement_fits(const vdes_packet *packet);
/* The link to follow `link`, given the CQI and a session's mask and length. */
int vde_link_adapt(const vde_node *self, int link, int cqi, unsigned lost, unsigned count);
/* The link on which to start with a station. */
int vde_link_first(const vde_node *self, uint32_t mmsi);
void vde_link_change(vde_node *self, int *link, int to);
/* The bytes of a transfer that a fragment holds. */
size_t vde_link_capacity(int link);

/* ---- reassembly.c and peers.c ---- */

typedef enum {
    VDE_SEGMENT_REFUSED,
    VDE_SEGMENT_HELD,
    VDE_SEGMENT_WHOLE, /* the transfer has been delivered, now or before */
} vde_segment_fate;

vde_segment_fate vde_reassembly_take(vde_node *self, const vde_message *message,
                                     const vde_segment *segment, const vdes_packet *packet);
/* The bytes still missing from a source's acknowledged transfers that were added to since then. */
size_t vde_reassembly_missing(const vde_node *self, uint32_t source, int64_t since);
/* Drops what has waited too long; everything, at NEVER. */
void vde_reassembly_expire(vde_node *self, int64_t slot);
vde_peer *vde_peer_find(const vde_node *self, uint32_t mmsi);
vde_peer *vde_peer_hear(vde_node *self, uint32_t mmsi, const vdes_packet *packet);
bool vde_memory_has(const vde_memory *memory, uint64_t tag);
void vde_memory_add(vde_memory *memory, uint64_t tag);
void vde_peers_free(vde_node *self);

/* ---- short.c and access.c: short messages and random access ---- */

void vde_short_take(vde_node *self, const vde_message *message, const vdes_packet *packet);
/* When the last try of a short message will have gone unanswered, or NEVER. */
int64_t vde_shorts_deadline(const vde_node *self);
void vde_shorts_expire(vde_node *self, int64_t slot);
/* When a short message or its acknowledgement can next be sent on a leg, or NEVER. */
int64_t vde_shorts_due(const vde_node *self, vdes_carrier leg);
void vde_replies_add(vde_node *self, vdes_packet *packet);
/* Adds the first short message that is due and of at least that priority. */
void vde_shorts_add(vde_node *self, vdes_packet *packet, msi_priority least);
bool vde_is_coast(const vde_node *self, uint32_t mmsi);
/* The leg of the RAC on which a ship reaches a station. */
vdes_carrier vde_access_leg(const vde_node *self, uint32_t mmsi);
/* The selection interval, in slots. */
int64_t vde_access_interval(const vde_node *self, vdes_carrier leg);
/* Message 0 as it now applies. */
vde_access_control vde_access_in_force(const vde_node *self);
/* The first slot at which traffic of that priority may use the RAC. */
int64_t vde_access_opens(const vde_node *self, msi_priority priority);
void vde_access_take_control(vde_node *self, const vde_message *message, int64_t slot);
int64_t vde_access_next(const vde_node *self, int64_t slot);
void vde_access_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS]);
void vde_announcement_slot(vde_node *self, vdes_packet *packet);

/* ---- boards.c ---- */

/* Follows the board that applies at `now`. */
void vde_boards_review(vde_node *self);
void vde_boards_use_default(vde_node *self);
void vde_boards_take(vde_node *self, const vde_message *message);
void vde_boards_send(vde_node *self, vdes_packet *packet);
