/* A node's slots, and where each message that it receives goes. */
#include "proto/vdes/ter/engine.h"

vde_node *vde_node_create(const vdes_identity *identity)
{
    vde_node *self = mem_alloc(1, sizeof *self);
    self->identity = *identity;
    self->random = (rng){identity->seed ^ (uint64_t)identity->mmsi << 32};
    self->access_slots[VDES_LOWER] = self->access_slots[VDES_UPPER] = NEVER;
    self->partial_review = self->board_review = NEVER;
    self->board_frames = UINT32_MAX;
    vde_boards_use_default(self);
    return self;
}

void vde_node_destroy(vde_node *self)
{
    if (!self)
        return;
    while (self->shorts)
        vde_item_drop(self, NULL, &self->shorts);
    for (vde_flow *flow = self->flows, *next; flow; flow = next) {
        while (flow->items)
            vde_item_drop(self, NULL, &flow->items);
        next = flow->next;
        free(flow);
    }
    for (vde_inlet *inlet = self->inlets, *next; inlet; inlet = next) {
        next = inlet->next;
        free(inlet);
    }
    vde_reassembly_expire(self, NEVER);
    vde_peers_free(self);
    free(self->replies);
    free(self->bursts);
    free(self->boards);
    free(self);
}

vde_counters vde_node_counters(const vde_node *self)
{
    return self->counters;
}

static void advance(vde_node *self, int64_t slot)
{
    if (!self->now) {
        for (vde_flow *flow = self->flows; flow; flow = flow->next)
            flow->since = slot;
        for (vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
            inlet->since = slot;
    }
    self->now = LARGER(self->now, slot);
    if (self->now >= self->board_review)
        vde_boards_review(self);
    /* 4.24: the usage map was of a board's channels, so none is free until it has been watched. */
    for (size_t channel = 0; self->left_area && channel < VDE_MAX_RUNS; channel++)
        vde_channel_mark(self, (uint8_t)channel, self->now / FRAME);
    self->left_area = false;
    if (self->now >= self->partial_review)
        vde_reassembly_expire(self, self->now);
}

/* The board goes on the upper leg, unless only the lower has a BBSC. */
static void use_shore_channels(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS])
{
    for (int leg = VDES_UPPER; leg >= VDES_LOWER; leg--) {
        vde_function function = vde_slot_map_function(&self->map, leg, slot);
        if (legs[leg].size)
            continue;
        if (function == VDE_ASC)
            vde_announcement_slot(self, &legs[leg]);
        else if (function == VDE_BBSC &&
                 (leg == VDES_UPPER ||
                  vde_slot_map_function(&self->map, VDES_UPPER, slot) != VDE_BBSC))
            vde_boards_send(self, &legs[leg]);
    }
}

size_t vde_node_slot(vde_node *self, int64_t slot, vdes_packet out[2])
{
    if (slot < 0)
        return 0;
    advance(self, slot);
    self->now = slot; /* the owner's clock rules, even if it is set back */
    for (vdes_carrier leg = VDES_LOWER; leg <= VDES_UPPER; leg++) {
        out[leg].slot = slot;
        out[leg].carrier = leg;
        out[leg].link = ROBUST_LINK;
        out[leg].cqi = 0;
        out[leg].size = 0;
    }
    vde_bursts_expire(self, slot);
    if (slot >= vde_shorts_deadline(self))
        vde_shorts_expire(self, slot);
    vde_inlets_slot(self, slot, out);
    vde_flows_slot(self, slot, out);
    if (vde_is_shore(self))
        use_shore_channels(self, slot, out);
    else
        vde_access_slot(self, slot, out);
    size_t count = 0;
    for (size_t leg = 0; leg < VDE_LEGS; leg++) {
        if (!out[leg].size)
            continue;
        vde_packet_pad(&out[leg]);
        if (count != leg)
            out[count] = out[leg];
        count++;
    }
    self->counters.packets_sent += count;
    return count;
}

int64_t vde_node_next_slot(const vde_node *self, int64_t slot)
{
    if (vde_is_shore(self) || self->burst_count)
        return slot;
    int64_t next = SMALLER(self->board_review, self->partial_review);
    for (const vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
        if (inlet->hosted || (inlet->destination && inlet->heard_frame >= slot / FRAME))
            return slot;
    for (const vde_flow *flow = self->flows; flow; flow = flow->next) {
        if (!flow->items || flow->tenure.until > slot / FRAME)
            return slot;
        if (flow->ask_slot >= slot)
            next = SMALLER(next, flow->ask_slot);
    }
    int64_t access = vde_access_next(self, slot), deadline = vde_shorts_deadline(self);
    next = SMALLER(next, SMALLER(access, deadline));
    return LARGER(next, slot);
}

bool vde_node_listens(const vde_node *self, int64_t slot, vdes_carrier leg)
{
    if (slot < 0 || (unsigned)leg >= VDE_LEGS)
        return false;
    if (self->identity.role != VDES_SHIP)
        return true;
    uint8_t channel = vde_slot_map_channel(&self->map, leg, slot);
    vde_function function = vde_slot_map_logical(&self->map, channel).function;
    if (function == VDE_BBSC || function == VDE_ASC)
        return true;
    if (function == VDE_RAC)
        return leg == self->access_legs[VDES_UPPER];
    if (function == VDE_DSCH && !self->has_board)
        return true; /* for the usage map, which only a ship outside a service area needs */
    for (const vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
        if (vde_inlet_listens(inlet, slot / FRAME) &&
            (channel == inlet->tenure.data ||
             (channel == inlet->tenure.signalling && !inlet->destination)))
            return true;
    for (const vde_flow *flow = self->flows; flow; flow = flow->next)
        if (channel == flow->tenure.signalling && slot / FRAME <= flow->tenure.until)
            return true;
    return false;
}

static bool is_assignable(const vde_node *self, const vde_message *allocation)
{
    vde_logical data = vde_slot_map_logical(&self->map, allocation->data_channel);
    vde_logical signalling = vde_slot_map_logical(&self->map, allocation->signalling_channel);
    return data.function == VDE_DC && signalling.function == VDE_DSCH &&
           data.tdma == signalling.tdma && allocation->link >= ROBUST_LINK &&
           allocation->link <= FASTEST_LINK;
}

static void take_deferral(vde_node *self, const vde_message *allocation, int64_t slot)
{
    vde_flow *flow = vde_flow_asking(self, slot);
    if (!flow)
        flow = vde_flow_find(self, allocation->source);
    if (flow && allocation->destination == self->identity.mmsi)
        vde_flow_defer(self, flow, slot);
}

/* Without an announcement before it, message 4 renews our flow to its source. */
static void take_allocation(vde_node *self, const vde_message *allocation,
                            const vde_message *announcement, int64_t slot)
{
    uint32_t us = self->identity.mmsi;
    uint32_t origin = announcement ? announcement->origin : allocation->destination;
    uint32_t target = announcement ? announcement->target : allocation->source;
    int64_t frame = slot / FRAME + allocation->delay;
    if (allocation->data_channel == VDE_NO_CHANNEL) {
        if (allocation->destination == us)
            take_deferral(self, allocation, slot);
        return;
    }
    if (!is_assignable(self, allocation))
        return;
    vde_channel_mark(self, allocation->data_channel, frame);
    if (origin == us && target != us) {
        bool polls = announcement && target == allocation->source;
        vde_flow *flow = polls ? vde_flow_open(self, target) : vde_flow_find(self, target);
        if (flow) {
            flow->polled |= !flow->items;
            vde_flow_assign(self, flow, allocation, slot);
        }
    } else if (announcement && (target == us || !target)) {
        vde_inlet *inlet = vde_inlet_open(self, origin, target);
        if (inlet) {
            inlet->hosted = false;
            inlet->asked_slot = NEVER;
            inlet->continues = true;
            vde_tenure_extend(&inlet->tenure, allocation->data_channel,
                              allocation->signalling_channel, frame, frame + 1);
        }
    }
}

/* Returns whether `next`, which may be NULL, held its receipts. */
static bool take_ack(vde_node *self, const vde_message *ack, const vde_message *next,
                     const vdes_packet *packet)
{
    uint8_t channel = vde_slot_map_channel(&self->map, packet->carrier, packet->slot);
    bool in_session = vde_slot_map_logical(&self->map, channel).function == VDE_DSCH;
    if (in_session)
        vde_channel_mark(self, channel, packet->slot / FRAME);
    if (ack->destination != self->identity.mmsi) {
        if (in_session && vde_is_shore(self))
            vde_host_overhear_ack(self, ack);
        return false;
    }
    vde_receipts receipts;
    bool has_receipts = next && next->source == ack->source &&
                        next->destination == ack->destination &&
                        vde_receipts_read(next, packet->slot, &receipts);
    vde_flow *flow = vde_flow_find(self, ack->source);
    if (has_receipts)
        vde_items_confirm(self, ack->source, &receipts);
    if (flow && in_session && channel == flow->tenure.signalling) {
        if (has_receipts)
            flow->attempts = flow->silent_sessions = 0;
        vde_session_take_ack(self, flow, ack, packet->slot);
        vde_peer_hear(self, ack->source, packet)->heard.link = flow->link;
    }
    return has_receipts;
}

static void take_messages(vde_node *self, const vde_message *messages, size_t count,
                          const vdes_packet *packet)
{
    bool is_ship = self->identity.role == VDES_SHIP;
    const vde_message *announcement = NULL;
    for (size_t i = 0; i < count; i++) {
        const vde_message *each = &messages[i], *next = i + 1 < count ? each + 1 : NULL;
        if (announcement &&
            (each->type != VDE_ALLOCATION || each->destination != announcement->destination))
            announcement = NULL;
        switch (each->type) {
        case VDE_MEDIA_ACCESS:
            if (is_ship)
                vde_access_take_control(self, each, packet->slot);
            break;
        case VDE_ALLOCATION:
            if (is_ship)
                take_allocation(self, each, announcement, packet->slot);
            break;
        case VDE_REQUEST:
            if (next && next->type == VDE_ALLOCATION && next->destination == each->destination)
                announcement = each;
            else if (each->destination == self->identity.mmsi &&
                     self->identity.role != VDES_LISTENER)
                vde_host_take_request(self, each, packet);
            break;
        case VDE_ACK:
            i += self->identity.role != VDES_LISTENER && take_ack(self, each, next, packet);
            break;
        case VDE_START:
        case VDE_CONTINUATION:
        case VDE_END:
            vde_inlet_take_fragment(self, each, packet);
            break;
        case VDE_SHORT:
        case VDE_SHORT_ACKED:
            vde_short_take(self, each, packet);
            break;
        default:
            if (!vde_is_shore(self))
                vde_boards_take(self, each);
        }
    }
}

/* The counter that a packet is dropped under, or NULL if it is sound. */
static uint64_t *fault_of(vde_node *self, const vde_message *messages, size_t count, int64_t slot)
{
    for (const vde_message *each = messages; each < messages + count; each++) {
        bool has_session = each->type != VDE_MEDIA_ACCESS && each->type != VDE_REQUEST &&
                           (each->type < VDE_BOARD_START || each->type > VDE_BOARD_END);
        if (each->type != VDE_MEDIA_ACCESS && !each->source)
            return &self->counters.malformed;
        if (has_session && each->session != (uint8_t)(slot / FRAME))
            return &self->counters.replayed;
    }
    return NULL;
}

void vde_node_receive(vde_node *self, const vdes_packet *packet)
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    if ((unsigned)packet->carrier >= VDE_LEGS || packet->slot < 0)
        return;
    self->counters.packets_received++;
    vde_packet_verdict verdict = vde_packet_read(packet, messages, &count);
    uint64_t *fault = verdict == VDE_PACKET_CUT ? &self->counters.cut : &self->counters.malformed;
    if (verdict == VDE_PACKET_GOOD)
        fault = fault_of(self, messages, count, packet->slot);
    if (fault) {
        (*fault)++;
        return;
    }
    uint32_t source = count ? messages[count - 1].source : 0;
    if (source && source == self->identity.mmsi && self->identity.role != VDES_LISTENER)
        return; /* our own, heard back */
    advance(self, packet->slot);
    if (source && vde_is_shore(self))
        vde_peer_hear(self, source, packet);
    take_messages(self, messages, count, packet);
}
