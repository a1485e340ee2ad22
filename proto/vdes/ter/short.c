/* Short data messages and their acknowledgement (4.20, 4.28.8 to 4.28.10). */
#include <string.h>

#include "proto/vdes/slot.h"
#include "proto/vdes/ter/engine.h"

enum {
    MAX_REPLIES = 256,
    ANSWER_SLOTS = 2 * FRAME,
};

static void owe_reply(vde_node *self, uint32_t destination, uint64_t tag, int cqi)
{
    size_t at = 0;
    while (at < self->reply_count && (self->replies[at].destination != destination ||
                                      self->replies[at].receipts.count == VDE_MAX_RECEIPTS))
        at++;
    if (at == MAX_REPLIES)
        return;
    if (at == self->reply_count) {
        self->replies = mem_resize(self->replies, ++self->reply_count, sizeof *self->replies);
        self->replies[at] = (vde_reply){.destination = destination};
    }
    self->replies[at].cqi = cqi;
    vde_receipts_note(&self->replies[at].receipts, tag);
}

void vde_short_take(vde_node *self, const vde_message *message, const vdes_packet *packet)
{
    vde_segment whole;
    if (message->destination &&
        (message->destination != self->identity.mmsi || self->identity.role == VDES_LISTENER))
        return;
    if (!vde_short_read(message, packet->slot, &whole))
        self->counters.damaged++;
    else if (vde_reassembly_take(self, message, &whole, packet) == VDE_SEGMENT_WHOLE &&
             whole.acknowledged)
        owe_reply(self, message->source, whole.tag, packet->cqi);
}

static bool goes_on(const vde_node *self, uint32_t destination, vdes_carrier leg)
{
    return vde_is_shore(self) || vde_access_leg(self, destination) == leg;
}

void vde_replies_add(vde_node *self, vdes_packet *packet)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->reply_count; i++) {
        const vde_reply *reply = &self->replies[i];
        vde_message ack = vde_head(self, VDE_ACK, reply->destination, packet->slot);
        ack.cqi = (uint8_t)reply->cqi;
        ack.acm = VDE_ACM_DELIVERED;
        if (!goes_on(self, reply->destination, packet->carrier) ||
            !vde_ack_add(packet, &ack, &reply->receipts))
            memmove(&self->replies[kept++], reply, sizeof *reply);
    }
    self->reply_count = kept;
}

/* The first slot in which the limit of short messages in a minute lets a ship send another. */
static int64_t limit_lifts(const vde_node *self, vdes_carrier leg)
{
    unsigned limit = vde_access_in_force(self).short_message_limit;
    if (!limit)
        limit = self->map.legs[leg].short_message_limit;
    return limit && self->short_count >= limit ? (self->short_minute + 1) * VDES_SLOTS_PER_FRAME
                                               : 0;
}

static int64_t due_slot(const vde_node *self, const vde_item *item, vdes_carrier leg)
{
    if (item->tries > RETRIES || !goes_on(self, item->transfer.destination, leg))
        return NEVER;
    if (vde_is_shore(self) || item->transfer.priority == MSI_DISTRESS)
        return item->due;
    int64_t opens = vde_access_opens(self, item->transfer.priority), lifts = limit_lifts(self, leg);
    return LARGER(item->due, LARGER(opens, lifts));
}

int64_t vde_shorts_due(const vde_node *self, vdes_carrier leg)
{
    for (size_t i = 0; i < self->reply_count; i++)
        if (goes_on(self, self->replies[i].destination, leg))
            return 0;
    int64_t first = NEVER;
    for (const vde_item *item = self->shorts; item && first > self->now; item = item->next) {
        int64_t due = due_slot(self, item, leg);
        first = SMALLER(first, due);
    }
    return first;
}

int64_t vde_shorts_deadline(const vde_node *self)
{
    int64_t first = NEVER;
    for (const vde_item *item = self->shorts; item; item = item->next)
        if (item->tries > RETRIES)
            first = SMALLER(first, item->due);
    return first;
}

void vde_shorts_expire(vde_node *self, int64_t slot)
{
    for (vde_item *item = self->shorts; item; item = item->next)
        if (item->tries > RETRIES && item->due <= slot)
            item->failure = "the receiver did not answer";
    vde_items_settle(self, NULL);
}

/* A ship's answer waits for a slot of the RAC; a shore station's does not. */
static int64_t answer_slots(const vde_node *self, uint32_t destination)
{
    if (vde_is_coast(self, destination))
        return ANSWER_SLOTS;
    return ANSWER_SLOTS + vde_access_interval(self, vde_access_leg(self, self->identity.mmsi));
}

void vde_shorts_add(vde_node *self, vdes_packet *packet, msi_priority least)
{
    vde_item *item = self->shorts;
    while (item && due_slot(self, item, packet->carrier) > packet->slot)
        item = item->next;
    if (!item || item->transfer.priority > least)
        return;
    const vdes_transfer *transfer = &item->transfer;
    vde_message head = vde_head(self, item->acknowledged ? VDE_SHORT_ACKED : VDE_SHORT,
                                transfer->destination, packet->slot);
    head.retransmission = item->tries;
    vde_segment whole = {.tag = item->tag, .data = transfer->data, .size = transfer->size};
    if (!vde_short_add(packet, head, &whole))
        return;
    if (self->short_minute != packet->slot / VDES_SLOTS_PER_FRAME)
        self->short_count = 0;
    self->short_minute = packet->slot / VDES_SLOTS_PER_FRAME;
    self->short_count++;
    item->tries++;
    item->due =
        item->acknowledged ? packet->slot + answer_slots(self, transfer->destination) : NEVER;
    vde_burst_note(self, packet, (vde_piece){.item = item, .size = (uint16_t)transfer->size});
}
