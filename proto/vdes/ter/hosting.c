/* Assigning channels to other stations' flows: ashore from grants, and between ships outside a
 * service area from the usage map (4.23, 4.26). Each message 4 assigns one frame, and a sender uses
 * no other, so a lost message can never put two stations on a channel. */
#include "proto/vdes/ter/engine.h"

enum {
    GRANT_WAIT_SLOTS = 30, /* before a request is told that it must wait */
    SILENT_FRAMES = 4,
    SILENT_FIRST_FRAMES = 8, /* for a ship that is polled, or has not begun */
};

static void host(vde_node *self, vde_inlet *inlet)
{
    if (!inlet->hosted)
        inlet->tenure.until = 0;
    if (!inlet->link)
        inlet->link =
            vde_link_first(self, inlet->destination == self->identity.mmsi ? inlet->source : 0);
    inlet->hosted = inlet->more = true;
    inlet->silent_frames = 0;
}

void vde_host_take_request(vde_node *self, const vde_message *request, const vdes_packet *packet)
{
    if (request->origin != request->source || request->target == request->source)
        return;
    if (!vde_is_shore(self) && (self->has_board || request->target != self->identity.mmsi))
        return; /* 4.3: in a service area, only the control station assigns */
    vde_inlet *inlet = vde_inlet_open(self, request->source, request->target);
    if (!inlet)
        return;
    host(self, inlet);
    inlet->priority = MSI_ROUTINE - SMALLER(request->priority, MSI_ROUTINE);
    inlet->asked_slot = packet->slot;
}

void vde_host_overhear_ack(vde_node *self, const vde_message *ack)
{
    vde_inlet *inlet = vde_inlet_find(self, ack->destination, ack->source);
    if (!inlet || !inlet->hosted)
        return;
    inlet->more = ack->acm != VDE_ACM_DELIVERED;
    vde_link_change(self, &inlet->link,
                    vde_link_adapt(self, inlet->link, (int)ack->cqi, ack->masks[VDE_MASKS - 1], 0));
}

static bool can_assign(const vde_inlet *inlet, int64_t frame)
{
    bool same = inlet->grant.data == inlet->tenure.data &&
                inlet->grant.signalling == inlet->tenure.signalling;
    return vde_grant_covers(&inlet->grant, frame + 1) && (same || inlet->tenure.until <= frame);
}

/* Assigns the next frame, and up to two more if they will be needed, so that the sender can go on
 * through a lost acknowledgement (4.18). */
static void assign(vde_node *self, vde_inlet *inlet, vdes_packet *packet)
{
    int64_t frame = packet->slot / FRAME;
    size_t missing = vde_reassembly_missing(self, inlet->source, inlet->since);
    size_t each_frame = VDE_SESSION_FRAGMENTS * vde_link_capacity(inlet->link);
    size_t frames = SMALLER(VDE_MASKS, 1 + missing / each_frame);
    for (unsigned delay = 1; delay <= frames && vde_grant_covers(&inlet->grant, frame + delay);
         delay++)
        if (vde_allocation_add(self, packet, inlet->source, &inlet->grant, inlet->link, delay))
            vde_tenure_extend(&inlet->tenure, inlet->grant.data, inlet->grant.signalling,
                              frame + delay, frame + delay + 1);
    inlet->asked_slot = NEVER;
}

static void end_poll(vde_node *self, vde_inlet *inlet, const char *failure)
{
    if (inlet->poll)
        vde_report(self, (vdes_event){.kind = failure ? VDES_FAILED : VDES_DELIVERED,
                                      .id = inlet->poll,
                                      .source = self->identity.mmsi,
                                      .destination = inlet->source,
                                      .cqi = inlet->cqi,
                                      .reason = failure});
    inlet->poll = 0;
}

void vde_host_renew(vde_node *self, vde_inlet *inlet, vdes_packet *packet)
{
    if (!inlet->more)
        end_poll(self, inlet, NULL);
    else if (can_assign(inlet, packet->slot / FRAME))
        assign(self, inlet, packet);
    else if (inlet->tenure.until <= packet->slot / FRAME + 1)
        vde_allocation_add(self, packet, inlet->source, NULL, inlet->link, 1);
}

/* A flow to us is renewed on its DSCH as long as it is heard; any other, here. */
static bool needs_announcing(const vde_node *self, const vde_inlet *inlet, int64_t frame)
{
    if (!inlet->more || inlet->announced_frame == frame || !can_assign(inlet, frame))
        return false;
    return inlet->destination != self->identity.mmsi || inlet->heard_frame != frame ||
           inlet->tenure.until <= frame;
}

void vde_host_announce(vde_node *self, vdes_packet *packet)
{
    int64_t frame = packet->slot / FRAME;
    for (vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next) {
        if (!vde_is_shore(self)) {
            if (inlet->asked_slot == NEVER)
                continue;
            if (!inlet->grant.until)
                vde_channel_claim(self, &inlet->grant, frame);
        }
        if (!needs_announcing(self, inlet, frame) || !vde_announcement_fits(packet))
            continue;
        if (inlet->poll && inlet->announced_frame < 0)
            vde_report(self, (vdes_event){.kind = VDES_STARTED,
                                          .id = inlet->poll,
                                          .source = self->identity.mmsi,
                                          .destination = inlet->source});
        vde_request_add(self, packet, inlet->source, inlet->source, inlet->destination,
                        inlet->priority);
        assign(self, inlet, packet);
        inlet->announced_frame = frame;
    }
    for (vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next) {
        if (inlet->asked_slot > packet->slot - (vde_is_shore(self) ? GRANT_WAIT_SLOTS : 0) ||
            !vde_allocation_add(self, packet, inlet->source, NULL, inlet->link, 1))
            continue;
        inlet->asked_slot = NEVER;
        inlet->more &= vde_is_shore(self) || inlet->grant.until; /* a ship keeps no queue */
    }
}

bool vde_host_keeps(vde_node *self, vde_inlet *inlet, int64_t frame)
{
    if (inlet->checked_frame == frame)
        return true;
    inlet->checked_frame = frame;
    unsigned patience = inlet->poll || inlet->heard_frame < 0 ? SILENT_FIRST_FRAMES : SILENT_FRAMES;
    if (vde_tenure_covers(&inlet->tenure, frame - 1) && inlet->heard_frame < frame - 1 &&
        ++inlet->silent_frames >= patience) {
        inlet->more = false;
        end_poll(self, inlet, "the ship did not answer");
    }
    if (!vde_is_shore(self) && inlet->asked_slot == NEVER && frame > inlet->tenure.until)
        return false;
    return inlet->more || frame < inlet->tenure.until;
}

bool vde_node_poll(vde_node *self, uint64_t id, uint32_t ship, sc_error *err)
{
    if (!vde_is_shore(self))
        return error_set(err, ERROR_FORBIDDEN, NULL, "only a shore station polls");
    if (!id || !ship || ship == self->identity.mmsi)
        return error_set(err, ERROR_INVALID, NULL, "a poll needs an ID and a ship's MMSI");
    vde_inlet *inlet = vde_inlet_open(self, ship, self->identity.mmsi);
    if (!inlet)
        return error_set(err, ERROR_UNAVAILABLE, NULL, "too many ships are waiting to send");
    if (inlet->poll)
        return error_set(err, ERROR_CONFLICT, NULL, "that ship is being polled already");
    host(self, inlet);
    inlet->poll = id;
    inlet->announced_frame = -1;
    return true;
}

/* What holds a grant comes first, so that it is never left out. */
size_t vde_node_wants(const vde_node *self, vde_want *out)
{
    size_t count = 0;
    for (int holding = 1; holding >= 0 && vde_is_shore(self); holding--) {
        for (const vde_flow *flow = self->flows; flow; flow = flow->next) {
            msi_priority priority = flow->items ? flow->items->transfer.priority : MSI_ROUTINE;
            bool first = flow->grant.until || priority != MSI_ROUTINE;
            if (first == holding && count < VDE_MAX_WANTS)
                out[count++] = (vde_want){flow->grant.ticket, flow->destination, false,
                                          priority,           flow->since,       flow->grant};
        }
        for (const vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next) {
            bool first = inlet->grant.until || inlet->priority != MSI_ROUTINE;
            if (first == holding && count < VDE_MAX_WANTS)
                out[count++] = (vde_want){inlet->grant.ticket, inlet->source, true,
                                          inlet->priority,     inlet->since,  inlet->grant};
        }
    }
    return count;
}

static void take_grant(vde_grant *held, const vde_grant *grants, size_t count)
{
    *held = (vde_grant){.ticket = held->ticket};
    for (size_t i = 0; i < count; i++)
        if (grants[i].ticket == held->ticket)
            *held = grants[i];
}

void vde_node_grant(vde_node *self, const vde_grant *grants, size_t count)
{
    for (vde_flow *flow = self->flows; flow; flow = flow->next)
        take_grant(&flow->grant, grants, count);
    for (vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
        take_grant(&inlet->grant, grants, count);
}
