/* What goes in the payloads of fragments and short messages.
 *
 * The recommendation gives a receiver no way to tell a whole transfer from one that lacks a session
 * or repeats one, nor a sender a way to tell which transfer an acknowledgement means. So all here
 * but the segment header of Table 52 is project-defined: a transfer has a 48-bit tag, each fragment
 * says where its bytes belong, and each payload ends with a CRC-32 that also covers the addresses
 * and the TDMA frame, so that it is good in no other. */
#pragma once

#include "proto/vdes/ter/message.h"

enum {
    VDE_TAG_BYTES = 6,
    VDE_SEAL_BYTES = 4,
    VDE_SEGMENT_OVERHEAD = 18,
    VDE_MAX_RECEIPTS = 16,
};

/* With no bytes it asks whether the transfer is whole; with no `total`, it says "nothing to send".
 */
typedef struct {
    uint64_t tag; /* its top 16 bits are the sequence ID */
    bool acknowledged;
    uint32_t total;
    uint32_t offset;
    const uint8_t *data;
    size_t size;
} vde_segment;

/* The tags of transfers that have been received whole, the newest first. Start from {0}. */
typedef struct {
    size_t count;
    uint64_t tags[VDE_MAX_RECEIPTS];
} vde_receipts;

/* A transfer's tag. It follows from the ID, destination and bytes alone, so that what a restarted
 * sender sends again is known for the same. */
uint64_t vde_transfer_tag(const vdes_transfer *transfer);

/* Each of these adds `head` to the packet with that payload, or is false if there is no room. */
bool vde_segment_add(vdes_packet *packet, vde_message head, const vde_segment *segment);
bool vde_short_add(vdes_packet *packet, vde_message head, const vde_segment *whole);

/* Adds message 13 and then, unless there are none, the receipts as a message 93; or neither. */
bool vde_ack_add(vdes_packet *packet, const vde_message *ack, const vde_receipts *receipts);

/* Each of these reads a payload that came in `slot`, or is false if it does not hold. */
bool vde_segment_read(const vde_message *message, int64_t slot, vde_segment *out);
bool vde_short_read(const vde_message *message, int64_t slot, vde_segment *out);
bool vde_receipts_read(const vde_message *message, int64_t slot, vde_receipts *out);

/* Puts a tag first; the oldest may drop out. */
void vde_receipts_note(vde_receipts *receipts, uint64_t tag);
