/* The receiver's sessions, and their acknowledgement (4.17, 4.18). */
#include "proto/vdes/ter/engine.h"

enum {
    SHIP_INLETS = 64,
    SHORE_INLETS = VDE_MAX_WANTS,
};

bool vde_inlet_listens(const vde_inlet *inlet, int64_t frame)
{
    bool may_go_on = !inlet->hosted && (inlet->destination || inlet->continues);
    return frame >= inlet->tenure.from &&
           frame < inlet->tenure.until + (may_go_on ? LISTEN_FRAMES : 0);
}

static bool has_lapsed(const vde_inlet *inlet, int64_t frame)
{
    return !inlet->hosted && frame > inlet->tenure.until + LISTEN_FRAMES;
}

static void drop(vde_node *self, vde_inlet **link)
{
    vde_inlet *inlet = *link;
    *link = inlet->next;
    self->inlet_count--;
    free(inlet);
}

vde_inlet *vde_inlet_find(const vde_node *self, uint32_t source, uint32_t destination)
{
    vde_inlet *inlet = self->inlets;
    while (inlet && (inlet->source != source || inlet->destination != destination))
        inlet = inlet->next;
    return inlet;
}

vde_inlet *vde_inlet_open(vde_node *self, uint32_t source, uint32_t destination)
{
    vde_inlet **link = &self->inlets;
    while (*link) {
        if ((*link)->source == source && (*link)->destination == destination)
            return *link;
        if (has_lapsed(*link, self->now / FRAME))
            drop(self, link);
        else
            link = &(*link)->next;
    }
    if (self->inlet_count == (vde_is_shore(self) ? SHORE_INLETS : SHIP_INLETS))
        return NULL;
    self->inlet_count++;
    *link = mem_alloc(1, sizeof **link);
    **link = (vde_inlet){.source = source,
                         .destination = destination,
                         .grant.ticket = rng_next(&self->random) >> 16 | 1,
                         .continues = true,
                         .priority = MSI_ROUTINE,
                         .since = self->now,
                         .asked_slot = NEVER,
                         .heard_frame = -1,
                         .announced_frame = -1};
    return *link;
}

static void note_fragment(vde_node *self, vde_inlet *inlet, const vde_message *message,
                          const vdes_packet *packet, bool accepted)
{
    int64_t frame = packet->slot / FRAME;
    vde_tally *tally = &inlet->tallies[frame % VDE_MASKS];
    if (frame < tally->frame)
        return;
    if (frame > tally->frame)
        *tally = (vde_tally){.frame = frame};
    tally->count = (uint8_t)message->count;
    tally->received |= (unsigned)accepted << vde_fragment_index(message);
    if (frame < inlet->heard_frame)
        return;
    if (frame > inlet->heard_frame) {
        inlet->cqi_sum = inlet->cqi_count = 0;
        inlet->incomplete = false;
    }
    inlet->heard_frame = frame;
    inlet->heard_link = LARGER(ROBUST_LINK, SMALLER(packet->link, FASTEST_LINK));
    inlet->silent_frames = 0;
    inlet->cqi_sum += (uint8_t)packet->cqi;
    inlet->cqi = (int)(inlet->cqi_sum / ++inlet->cqi_count);
    if (message->type != VDE_CONTINUATION)
        inlet->continues = message->more;
    if (!inlet->hosted)
        inlet->tenure.until = LARGER(inlet->tenure.until, frame + 1);
    vde_channel_mark(self, inlet->tenure.data, frame);
}

void vde_inlet_take_fragment(vde_node *self, const vde_message *message, const vdes_packet *packet)
{
    bool to_us = message->destination && message->destination == self->identity.mmsi;
    bool wanted = !message->destination || (to_us && self->identity.role != VDES_LISTENER);
    vde_inlet *inlet = vde_inlet_find(self, message->source, message->destination);
    if (inlet && vde_channel_leg(self, inlet->tenure.data, packet->slot) != (int)packet->carrier)
        inlet = NULL;
    if (!wanted && !inlet)
        return;
    vde_segment segment;
    if (!vde_segment_read(message, packet->slot, &segment)) {
        self->counters.damaged++;
        return;
    }
    vde_segment_fate fate = VDE_SEGMENT_HELD;
    if (wanted && segment.total)
        fate = vde_reassembly_take(self, message, &segment, packet);
    if (!inlet) {
        self->counters.unexpected += to_us;
        return;
    }
    note_fragment(self, inlet, message, packet, fate != VDE_SEGMENT_REFUSED);
    inlet->empty = !segment.total && message->count == 1 && !message->more;
    if (fate == VDE_SEGMENT_WHOLE && segment.acknowledged)
        vde_receipts_note(&inlet->receipts, segment.tag);
    else if (segment.total && !segment.size)
        inlet->incomplete = true;
    /* A host cannot tell what a third station has missed, so it waits to hear that it is done. */
    if (inlet->hosted && !to_us)
        inlet->more = !inlet->empty && (inlet->destination || inlet->continues);
}

static unsigned lost_in(const vde_inlet *inlet, int64_t frame)
{
    const vde_tally *tally = &inlet->tallies[(frame + VDE_MASKS) % VDE_MASKS];
    if (tally->frame != frame || !tally->count)
        return ALL_LOST;
    return ~(unsigned)tally->received & ((1u << tally->count) - 1);
}

static void acknowledge(vde_node *self, vde_inlet *inlet, vdes_packet *packet)
{
    int64_t frame = packet->slot / FRAME;
    bool heard = inlet->heard_frame == frame;
    vde_message ack = vde_head(self, VDE_ACK, inlet->source, packet->slot);
    for (int i = 0; i < VDE_MASKS; i++)
        ack.masks[i] = lost_in(inlet, frame - (VDE_MASKS - 1 - i));
    unsigned lost = ack.masks[VDE_MASKS - 1];
    ack.cqi = heard ? (uint32_t)inlet->cqi : 0;
    int link = vde_link_adapt(self, heard ? inlet->heard_link : ROBUST_LINK, (int)ack.cqi, lost,
                              inlet->tallies[frame % VDE_MASKS].count);
    if (heard)
        inlet->more = !inlet->empty && (lost || inlet->continues || inlet->incomplete ||
                                        vde_reassembly_missing(self, inlet->source, inlet->since));
    if (!inlet->more)
        ack.acm = VDE_ACM_DELIVERED;
    else if (!lost && link != inlet->heard_link)
        ack.acm = link > inlet->heard_link ? VDE_ACM_FASTER : VDE_ACM_SLOWER;
    vde_ack_add(packet, &ack, &inlet->receipts);
    if (inlet->hosted) {
        vde_link_change(self, &inlet->link, link);
        vde_host_renew(self, inlet, packet);
    }
}

/* Only a host knows that a frame in which nothing came was the sender's, and the DSCH its own. */
static bool owes_ack(const vde_node *self, const vde_inlet *inlet, int64_t frame)
{
    if (inlet->destination != self->identity.mmsi || self->identity.role == VDES_LISTENER)
        return false;
    if (!inlet->hosted)
        return inlet->heard_frame == frame && frame >= inlet->tenure.from;
    return vde_tenure_covers(&inlet->tenure, frame) && (inlet->more || inlet->heard_frame == frame);
}

void vde_inlets_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS])
{
    int64_t frame = slot / FRAME;
    for (vde_inlet **link = &self->inlets; *link;) {
        vde_inlet *inlet = *link;
        if (has_lapsed(inlet, frame) || (inlet->hosted && !vde_host_keeps(self, inlet, frame))) {
            drop(self, link);
            continue;
        }
        int leg =
            owes_ack(self, inlet, frame) ? vde_signalling_leg(self, &inlet->tenure, slot) : -1;
        if (leg >= 0 && !legs[leg].size)
            acknowledge(self, inlet, &legs[leg]);
        link = &inlet->next;
    }
}
