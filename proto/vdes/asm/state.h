/* What the files behind node.h share. outbox.c follows each transfer to its end, sender.c puts one
 * attempt at a time on the air, and receiver.c takes packets and acknowledges them. */
#pragma once

#include "proto/vdes/asm/access.h"
#include "proto/vdes/asm/inbox.h"

enum {
    ASM_MAX_ACKS = 64,
    ASM_SESSION_GROUPS = 16,
    ASM_PAUSE_SLOTS = 38, /* before it looks again for slots that it could not have */
};

typedef enum {
    ASM_QUEUED,
    ASM_ON_AIR,
    ASM_WAITING, /* for reports of emission or an acknowledgement, until `deadline` */
} asm_stage;

/* A transfer. The masks have a bit for each block. */
typedef struct {
    vdes_transfer transfer;
    asm_message head; /* what all its bursts share; `bits` is of the whole */
    int blocks;
    bool acknowledged; /* whether it waits for an acknowledgement */
    bool started, has_session;
    asm_stage stage;
    int attempts; /* of which something went out */
    int setbacks; /* attempts that our own side broke off */
    unsigned missing, offered;
    size_t progress;
    int64_t first_slot, deadline;
    /* Of the latest attempt. */
    int channel;
    unsigned unreported, emitted;
    int64_t burst_slots[ASM_MAX_BLOCKS];
} asm_job;

/* A burst or a chain. After the last block of an addressed chain comes its acknowledgement. */
typedef struct {
    asm_job *job; /* NULL if there is none */
    int channel;
    bool retry;
    int ids[ASM_MAX_BLOCKS], count;
    asm_choice choices[ASM_MAX_BLOCKS + 1];
    int chosen, sent;
    int slots_used, slots_left;
} asm_attempt;

typedef struct {
    uint32_t source;
    int session, channel, cqi;
    bool placed, reserved; /* it has a slot; the sender chose that slot */
    asm_choice choice;
    int64_t not_before, expires;
} asm_ack;

struct asm_node {
    vdes_identity identity;
    asm_ais_handler on_ais;
    asm_counters counters;
    asm_access access;
    asm_inbox inbox;
    msi_point position;
    bool located;
    int64_t listen_until, quiet_until, next_try, next_sweep;
    int64_t crowded_since; /* while `crowded`: no candidates have been found */
    bool crowded;
    int slots_wanted; /* by a warning that has been put off */
    int next_channel, next_session;
    int64_t session_free[ASM_SESSION_GROUPS][ASM_SESSIONS]; /* by destination: from which slot */
    asm_job *jobs[ASM_MAX_QUEUE];                           /* by priority, then age */
    size_t job_count;
    asm_attempt attempt;
    asm_ack acks[ASM_MAX_ACKS];
    size_t ack_count;
};

/* ---- node.c ---- */

void asm_node_tell(const asm_node *self, vdes_event event);

/* Makes the packet for the present slot, and books its slots. */
void asm_node_transmit(asm_node *self, const asm_message *message, int channel, int slots,
                       vdes_packet *out);

/* ---- outbox.c ---- */

/* The slots of a block, and its place in the transfer's data after the identifier. */
typedef struct {
    int slots;
    size_t offset, size;
} asm_block;

asm_block asm_job_block(const asm_job *job, int id);

/* Each of these may end the job and release it. */
void asm_job_end(asm_node *self, asm_job *job, vdes_event_kind kind, const char *reason);
void asm_job_report(asm_node *self, asm_job *job, int id, bool emitted);
void asm_job_set_back(asm_node *self, asm_job *job, const char *reason);

void asm_outbox_acknowledge(asm_node *self, const asm_message *ack, const vdes_packet *packet);
void asm_outbox_expire(asm_node *self);

/* ---- sender.c ---- */

/* Gives the burst of data for the present slot, if there is one. */
bool asm_sender_slot(asm_node *self, vdes_packet *out);

/* Ends the attempt, frees its slots and starts the quiet time. */
void asm_sender_close(asm_node *self);

/* Whether the duty cycle has room for an acknowledgement beside the attempt. */
bool asm_sender_leaves_room(const asm_node *self, int channel);

/* ---- receiver.c ---- */

/* Gives the acknowledgement for the present slot, if there is one. */
bool asm_receiver_slot(asm_node *self, vdes_packet *out);
