/* Takes packets, and acknowledges those addressed to this station. */
#include <math.h>

#include "proto/vdes/asm/state.h"

enum {
    ACK_LIFE_SLOTS = VDES_SLOTS_PER_FRAME
};

/* A station that does not know where it is takes every area for its own. */
static bool is_in_area(const asm_node *self, const asm_message *message)
{
    double lat = self->position.lat * ASM_PER_DEGREE;
    double east =
        fmod(self->position.lon * ASM_PER_DEGREE - (double)message->west + 360 * ASM_PER_DEGREE,
             360 * ASM_PER_DEGREE);
    int64_t width = message->east - message->west;
    return !self->located || self->identity.role == VDES_LISTENER ||
           (lat >= (double)message->south && lat <= (double)message->north &&
            east <= (double)(width < 0 ? width + 360 * ASM_PER_DEGREE : width));
}

static asm_ack *ack_for(asm_node *self, const asm_message *message)
{
    for (size_t i = 0; i < self->ack_count; i++)
        if (self->acks[i].source == message->source && self->acks[i].session == message->session)
            return &self->acks[i];
    if (self->ack_count == ASM_MAX_ACKS)
        return NULL;
    self->acks[self->ack_count] =
        (asm_ack){.source = (uint32_t)message->source, .session = (int)message->session};
    return &self->acks[self->ack_count++];
}

/* A chain's last three bursts each name the slot for the answer, after those of the blocks still to
 * come (6.4.1). Anything else that ends a message is answered by RATDMA (7.7). */
static void owe_ack(asm_node *self, const asm_message *message, const vdes_packet *packet)
{
    asm_span spans[ASM_ANNOUNCED];
    int count = asm_message_reserves(message, packet->slot, spans);
    bool reserved = message->counter && message->counter <= count;
    if (!reserved && message->counter > 1)
        return;
    asm_ack *ack = ack_for(self, message);
    if (!ack) {
        self->counters.overflows++;
        return;
    }
    ack->channel = (int)packet->carrier - VDES_ASM1;
    ack->cqi = (int)fmin(fmax(packet->cqi, 0), 255);
    ack->placed = ack->reserved = reserved;
    ack->not_before = packet->slot + vdes_link_find(packet->link, NULL)->slots;
    ack->expires = packet->slot + ACK_LIFE_SLOTS;
    if (reserved)
        ack->choice.span = (asm_span){spans[message->counter - 1].slot, 1};
}

static void take_data(asm_node *self, const asm_message *message, const vdes_packet *packet)
{
    buffer whole = {0};
    asm_arrival arrival =
        asm_inbox_add(&self->inbox, message, packet->slot, &whole, &self->counters);
    self->counters.duplicates += arrival == ASM_DUPLICATE;
    self->counters.overflows += arrival == ASM_NO_ROOM;
    self->counters.messages_received += arrival == ASM_WHOLE;
    if (arrival != ASM_NO_ROOM && asm_message_is_addressed(message->type))
        owe_ack(self, message, packet);
    if (arrival == ASM_WHOLE && message->type != ASM_AIS)
        asm_node_tell(self, (vdes_event){.kind = VDES_RECEIVED,
                                         .slot = packet->slot,
                                         .source = (uint32_t)message->source,
                                         .destination = (uint32_t)message->destination,
                                         .data = whole.data,
                                         .size = whole.size,
                                         .cqi = packet->cqi});
    else if (arrival == ASM_WHOLE && self->on_ais)
        self->on_ais(self->identity.context, (uint32_t)message->source, whole.data,
                     (size_t)message->bits);
    buffer_free(&whole);
}

void asm_node_receive(asm_node *self, const vdes_packet *packet)
{
    asm_message message;
    self->counters.packets_heard++;
    if (!asm_message_read(packet, &message, NULL)) {
        self->counters.malformed++;
        return;
    }
    bool listener = self->identity.role == VDES_LISTENER;
    if (!listener && message.source == self->identity.mmsi)
        return;
    bool to_us = !listener && message.destination && message.destination == self->identity.mmsi;
    int channel = (int)packet->carrier - VDES_ASM1;
    asm_span spans[ASM_ANNOUNCED],
        heard = {packet->slot, vdes_link_find(packet->link, NULL)->slots};
    asm_access_mark(&self->access, heard, (SLOT_HEARD | SLOT_ALLOCATED) << channel);
    for (int i = asm_message_reserves(&message, packet->slot, spans); i--;)
        asm_access_mark(&self->access, spans[i], to_us ? SLOT_EXCHANGE : SLOT_ALLOCATED << channel);
    if (message.destination ? !to_us
                            : message.type == ASM_GEOGRAPHIC && !is_in_area(self, &message))
        return;
    if (message.type == ASM_ACK)
        asm_outbox_acknowledge(self, &message, packet);
    else
        take_data(self, &message, packet);
}

static void place(asm_node *self, asm_ack *ack)
{
    asm_access *access = &self->access;
    asm_span interval = {access->now, ASM_SELECTION_INTERVAL};
    ack->reserved = false;
    ack->placed = asm_sender_leaves_room(self, ack->channel) &&
                  (asm_access_fixed(access, ack->channel, interval, 1, &ack->choice) ||
                   asm_access_random(access, ack->channel, interval, 1, true, &ack->choice));
    if (ack->placed) {
        asm_access_mark(access, ack->choice.span, SLOT_EXCHANGE);
    } else {
        ack->not_before = access->now + ASM_PAUSE_SLOTS;
        self->counters.deferrals++;
    }
}

static bool is_clear(const asm_node *self, const asm_ack *ack)
{
    asm_span span = ack->choice.span;
    if (span.slot != self->access.now || !asm_sender_leaves_room(self, ack->channel))
        return false;
    if (ack->reserved)
        return !(asm_access_flags(&self->access, span) &
                 (SLOT_SENT * 3 | SLOT_PLANNED | SLOT_PROTECTED));
    return asm_access_rule(&self->access, ack->channel, span, SLOT_EXCHANGE) <= ack->choice.rule;
}

static bool send_ack(asm_node *self, const asm_ack *ack, vdes_packet *out)
{
    asm_message message = {.type = ASM_ACK,
                           .session = ack->session,
                           .source = self->identity.mmsi,
                           .destination = ack->source,
                           .nack_mask = asm_inbox_missing(&self->inbox, ack->source, ack->session),
                           .cqi = ack->cqi};
    if (message.nack_mask < 0)
        return false;
    asm_node_transmit(self, &message, ack->channel, 1, out);
    self->counters.acks_sent++;
    return true;
}

bool asm_receiver_slot(asm_node *self, vdes_packet *out)
{
    int64_t now = self->access.now;
    for (size_t i = self->ack_count; i--;) {
        asm_ack *ack = &self->acks[i];
        if (now >= ack->expires) {
            self->counters.overflows++;
            *ack = self->acks[--self->ack_count];
            continue;
        }
        if (!ack->placed && now >= ack->not_before)
            place(self, ack);
        if (!ack->placed || ack->choice.span.slot > now)
            continue;
        ack->placed = false;
        if (!is_clear(self, ack))
            continue;
        bool sent = send_ack(self, ack, out);
        *ack = self->acks[--self->ack_count];
        if (sent)
            return true;
    }
    return false;
}
