/* How our flows come by their channels: from a grant ashore, and by asking afloat (4.28). */
#include <limits.h>

#include "proto/vdes/ter/engine.h"

enum {
    ANSWER_SLOTS = 2 * FRAME,
    /* Project-defined: a crowded RAC needs more than the three retries of 4.27, and longer pauses.
     */
    SHORE_REQUESTS = 20,
    MAX_BACK_OFF = 7,
    MAX_DEFERRAL = 1,
    CROWD_WAITS = 6,             /* selection intervals of message 0 */
    DEFERRAL_SLOTS = 40 * FRAME, /* any sooner, and a queue of 100 ships jams the RAC */
};

vde_flow *vde_flow_find(const vde_node *self, uint32_t destination)
{
    vde_flow *flow = self->flows;
    while (flow && flow->destination != destination)
        flow = flow->next;
    return flow;
}

vde_flow *vde_flow_open(vde_node *self, uint32_t destination)
{
    vde_flow **link = &self->flows;
    while (*link && (*link)->destination != destination)
        link = &(*link)->next;
    if (!*link) {
        *link = mem_alloc(1, sizeof **link);
        (*link)->destination = destination;
        (*link)->since = self->now;
        (*link)->grant.ticket = rng_next(&self->random) >> 16 | 1;
    }
    return *link;
}

static bool may_use(const vde_flow *flow, int64_t frame)
{
    return vde_grant_covers(&flow->grant, frame) && flow->grant.data == flow->tenure.data &&
           flow->grant.signalling == flow->tenure.signalling;
}

/* Messages 90 and 4 together: the next frame is this flow's (4.28.1, 4.28.2 and 4.28.4). */
static void announce(vde_node *self, vde_flow *flow, vdes_packet *packet)
{
    int64_t frame = packet->slot / FRAME;
    uint32_t to = flow->destination;
    if (!flow->link || !to || self->fixed_link)
        flow->link = vde_link_first(self, to);
    vde_request_add(self, packet, to, self->identity.mmsi, to, flow->items->transfer.priority);
    vde_allocation_add(self, packet, to, &flow->grant, flow->link, 1);
    vde_tenure_extend(&flow->tenure, flow->grant.data, flow->grant.signalling, frame + 1,
                      frame + 2);
    vde_burst_note_announcement(self, packet, flow);
    flow->announcements = flow->announced_frame == frame ? flow->announcements + 1 : 1;
    flow->announced_frame = frame;
    flow->promised = frame + 2;
    flow->answered = false;
}

static bool session_continues(const vde_flow *flow, int64_t frame)
{
    const vde_session *session = &flow->sessions[frame % VDE_MASKS];
    return session->frame == frame && session->more;
}

/* A flow's first frame is announced twice, and each later one until the receiver answers. */
static bool needs_announcing(const vde_flow *flow, int64_t frame)
{
    if (!flow->items || !vde_grant_covers(&flow->grant, frame + 1))
        return false;
    if (flow->announced_frame == frame)
        return flow->tenure.from > frame && flow->announcements < 2;
    if (flow->tenure.until <= frame)
        return true;
    return !flow->answered && may_use(flow, frame + 1) && session_continues(flow, frame);
}

void vde_flows_announce(vde_node *self, vdes_packet *packet)
{
    for (vde_flow *flow = self->flows; flow; flow = flow->next)
        if (needs_announcing(flow, packet->slot / FRAME) && vde_announcement_fits(packet))
            announce(self, flow, packet);
}

static void use_channels(vde_node *self, vde_flow *flow, int64_t slot, vdes_packet legs[VDE_LEGS])
{
    int64_t frame = slot / FRAME;
    if (vde_is_shore(self) && !may_use(flow, frame))
        return;
    if (flow->answered && may_use(flow, frame + 1))
        flow->tenure.until = LARGER(flow->tenure.until, frame + 2);
    int leg = vde_channel_leg(self, flow->tenure.data, slot);
    if (leg >= 0 && !legs[leg].size)
        vde_session_send(self, flow, &legs[leg]);
    /* Table 49: a broadcast's allocation is repeated in each frame. */
    leg = flow->destination ? -1 : vde_signalling_leg(self, &flow->tenure, slot);
    if (leg >= 0 && !legs[leg].size && flow->items && may_use(flow, frame + 1) &&
        session_continues(flow, frame))
        announce(self, flow, &legs[leg]);
}

static bool asks_shore(const vde_node *self, const vde_flow *flow)
{
    return self->has_board || vde_is_coast(self, flow->destination);
}

static void give_up_asking(vde_node *self, vde_flow *flow)
{
    flow->requests = 0;
    for (vde_item *item = flow->items; item; item = item->next)
        item->failure = "no logical channel was assigned";
    vde_items_settle(self, flow);
}

void vde_flows_slot(vde_node *self, int64_t slot, vdes_packet legs[VDE_LEGS])
{
    int64_t frame = slot / FRAME;
    for (vde_flow **link = &self->flows; *link;) {
        vde_flow *flow = *link;
        if (vde_tenure_covers(&flow->tenure, frame))
            use_channels(self, flow, slot, legs);
        else if (flow->requests > RETRIES && slot >= flow->ask_slot &&
                 (flow->requests >= SHORE_REQUESTS || !asks_shore(self, flow)))
            give_up_asking(self, flow);
        /* A channel that has been announced stays wanted, lest it be given to another. */
        if (flow->items || frame < flow->promised || (flow->polled && frame < flow->tenure.until)) {
            link = &flow->next;
        } else {
            *link = flow->next;
            free(flow);
        }
    }
}

/* 4.19.1: one logical channel at a time, so only a higher priority asks while one is held. */
vde_flow *vde_flow_asking(const vde_node *self, int64_t slot)
{
    vde_flow *best = NULL;
    unsigned best_rank = UINT_MAX;
    for (vde_flow *flow = self->flows; flow; flow = flow->next) {
        bool holds = flow->tenure.until > slot / FRAME;
        unsigned rank = flow->items ? 2 * flow->items->transfer.priority + !holds : UINT_MAX;
        if (rank < best_rank) {
            best = holds ? NULL : flow;
            best_rank = rank;
        }
    }
    return best;
}

vdes_carrier vde_flow_leg(const vde_node *self, const vde_flow *flow)
{
    return self->access_legs[asks_shore(self, flow) ? VDES_LOWER : VDES_UPPER];
}

void vde_flow_ask(vde_node *self, vde_flow *flow, vdes_packet *packet)
{
    if (!vde_announcement_fits(packet))
        return;
    flow->grant.until = 0;
    flow->ask_slot = packet->slot + ANSWER_SLOTS;
    if (!flow->destination && !self->has_board) {
        if (vde_channel_claim(self, &flow->grant, packet->slot / FRAME))
            announce(self, flow, packet);
        return;
    }
    uint32_t host = self->has_board ? self->followed.status.station : flow->destination;
    vde_request_add(self, packet, host, self->identity.mmsi, flow->destination,
                    flow->items->transfer.priority);
    if (!asks_shore(self, flow))
        flow->ask_slot += vde_access_interval(self, packet->carrier);
    else if (flow->items->transfer.priority != MSI_DISTRESS)
        flow->ask_slot +=
            rng_below(&self->random, FRAME << SMALLER(flow->requests * 2 / 3, MAX_BACK_OFF));
    /* While message 0 tells of a crowd, silence does not mean that the shore is gone. */
    if (!vde_access_in_force(self).selection_interval || flow->requests + 1 < SHORE_REQUESTS)
        flow->requests++;
}

void vde_flow_assign(vde_node *self, vde_flow *flow, const vde_message *allocation, int64_t slot)
{
    int64_t frame = slot / FRAME + allocation->delay;
    vde_tenure_extend(&flow->tenure, allocation->data_channel, allocation->signalling_channel,
                      frame, frame + 1);
    vde_link_change(self, &flow->link, (int)allocation->link);
    vde_flow_note_awaited(flow, frame);
    flow->grant.until = 0;
    flow->requests = flow->deferrals = 0;
    flow->ask_slot = flow->tenure.until * FRAME + FRAME / 2;
}

/* The host has us in its queue, so we ask again only in case it forgets. */
void vde_flow_defer(vde_node *self, vde_flow *flow, int64_t slot)
{
    uint32_t wait = DEFERRAL_SLOTS << SMALLER(flow->deferrals, MAX_DEFERRAL);
    wait +=
        (uint32_t)vde_access_in_force(self).selection_interval * VDE_TDMA_CHANNELS * CROWD_WAITS;
    flow->ask_slot = slot + wait + rng_below(&self->random, wait);
    flow->deferrals++;
    flow->requests = 0;
}
