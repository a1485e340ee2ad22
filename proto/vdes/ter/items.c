/* Our transfers: how they are queued, how they end, and what the owner is told. */
#include <string.h>

#include "proto/vdes/ter/engine.h"

enum {
    MAX_UNSENT = 200, /* bursts in a row */
    MAX_FRESH_STARTS = 3,
    REPORT_SLOTS = 4 * FRAME,
    DECODING_SLOTS = 30, /* that a receiver's clock may be ahead of what it has decoded */
};

void vde_report(vde_node *self, vdes_event event)
{
    event.slot = self->now;
    if (self->identity.on_event)
        self->identity.on_event(self->identity.context, &event);
}

void vde_item_report(vde_node *self, const vde_item *item, vdes_event_kind kind)
{
    bool whole = kind == VDES_SENT || kind == VDES_DELIVERED;
    const vde_peer *peer = vde_peer_find(self, item->transfer.destination);
    vde_report(self, (vdes_event){.kind = kind,
                                  .id = item->transfer.id,
                                  .source = self->identity.mmsi,
                                  .destination = item->transfer.destination,
                                  .size = whole ? item->transfer.size : item->reported,
                                  .cqi = peer ? peer->heard.cqi : 0,
                                  .reason = kind == VDES_FAILED ? item->failure : NULL});
}

void vde_item_advance(vde_node *self, vde_item *item)
{
    if (!item->started)
        vde_item_report(self, item, VDES_STARTED);
    item->started = true;
    if (item->done > item->reported && item->done < item->transfer.size) {
        item->reported = item->done;
        vde_item_report(self, item, VDES_ADVANCED);
    }
}

void vde_item_start_afresh(vde_item *item, const char *reason)
{
    item->cut = item->done = 0;
    if (++item->tries > MAX_FRESH_STARTS)
        item->failure = reason;
}

void vde_item_drop(vde_node *self, vde_flow *flow, vde_item **link)
{
    vde_item *item = *link;
    for (size_t i = 0; i < self->burst_count; i++)
        if (self->bursts[i].piece.item == item)
            self->bursts[i].piece.item = NULL;
    for (size_t i = 0; flow && i < VDE_MASKS; i++)
        for (size_t j = 0; j < VDE_SESSION_FRAGMENTS; j++)
            if (flow->sessions[i].pieces[j].item == item)
                flow->sessions[i].pieces[j] = (vde_piece){0};
    *link = item->next;
    self->item_count--;
    free(item->repeats);
    free(item);
}

static vde_item **list_of(vde_node *self, vde_flow *flow)
{
    return flow ? &flow->items : &self->shorts;
}

void vde_items_settle(vde_node *self, vde_flow *flow)
{
    for (vde_item **link = list_of(self, flow); *link;) {
        vde_item *item = *link;
        if (item->failure || (!item->acknowledged && item->done == item->transfer.size)) {
            vde_item_report(self, item, item->failure ? VDES_FAILED : VDES_SENT);
            vde_item_drop(self, flow, link);
        } else {
            link = &item->next;
        }
    }
}

static void confirm(vde_node *self, vde_flow *flow, uint32_t receiver, uint64_t tag)
{
    for (vde_item **link = list_of(self, flow); *link; link = &(*link)->next) {
        vde_item *item = *link;
        if (item->tag == tag && item->acknowledged && item->transfer.destination == receiver) {
            vde_item_advance(self, item);
            vde_item_report(self, item, VDES_DELIVERED);
            vde_item_drop(self, flow, link);
            return;
        }
    }
}

void vde_items_confirm(vde_node *self, uint32_t receiver, const vde_receipts *receipts)
{
    vde_flow *flow = vde_flow_find(self, receiver);
    for (size_t i = receipts->count; i-- > 0;) {
        confirm(self, NULL, receiver, receipts->tags[i]);
        if (flow)
            confirm(self, flow, receiver, receipts->tags[i]);
    }
}

/* Follows what a receiver that hears everything holds of a transfer that takes no acknowledgement.
 * Once that receiver has let go of the start, the rest is of no use to anyone. */
static void follow_receiver(vde_item *item, vde_piece piece, int64_t slot)
{
    if (item->done && slot + DECODING_SLOTS >= item->lapses) {
        vde_item_start_afresh(item, "it was interrupted for too long, too often");
    } else if (piece.offset == item->done) {
        item->done += piece.size;
        item->lapses = slot + KEEP_UNACKNOWLEDGED_SLOTS;
    }
}

/* What takes no acknowledgement must go out in order, so it goes back to a burst that did not. */
static void take_fate(vde_node *self, vde_piece piece, int64_t slot, bool emitted)
{
    vde_item *item = piece.item;
    if (!item)
        return;
    if (emitted) {
        item->unsent = 0;
        if (!item->acknowledged)
            follow_receiver(item, piece, slot);
        vde_item_advance(self, item);
    } else if (++item->unsent == MAX_UNSENT) {
        item->failure = "the transmitter did not send it";
    } else if (item->transfer.single_slot) {
        item->tries -= item->tries > 0;
        item->due = 0;
    } else if (!item->acknowledged) {
        item->cut = LARGER(item->done, SMALLER(item->cut, piece.offset));
    }
    if (item->failure || (!item->acknowledged && item->done == item->transfer.size))
        vde_items_settle(self, item->transfer.single_slot
                                   ? NULL
                                   : vde_flow_find(self, item->transfer.destination));
}

static bool is_awaited(const vde_flow *flow, int64_t frame)
{
    return flow->awaited[frame % AWAITED_FRAMES] == frame;
}

/* An announcement on the DSCH reaches only those who are listening already. */
static void take_announcement(vde_node *self, const vde_burst *burst)
{
    vde_flow *flow = vde_flow_find(self, burst->destination);
    int64_t frame = burst->slot / FRAME;
    if (flow && (is_awaited(flow, frame) ||
                 vde_slot_map_function(&self->map, burst->leg, burst->slot) != VDE_DSCH))
        vde_flow_note_awaited(flow, frame + 1);
}

/* Ships do not listen to a channel whose announcement did not go out. For a transfer that takes no
 * acknowledgement nothing else would show that, so such a burst counts as not sent. */
static void take_report(vde_node *self, const vde_burst *burst, bool emitted)
{
    vde_item *item = burst->piece.item;
    if (emitted && burst->announces)
        take_announcement(self, burst);
    if (emitted && item && !item->acknowledged && !item->transfer.single_slot) {
        vde_flow *flow = vde_flow_find(self, item->transfer.destination);
        if (burst->piece.offset > item->done)
            item->lapses = SMALLER(item->lapses, burst->slot + REPAIR_SLOTS);
        emitted = is_awaited(flow, burst->slot / FRAME);
        flow->answered &= emitted;
    }
    take_fate(self, burst->piece, burst->slot, emitted);
}

static void await_report(vde_node *self, const vdes_packet *packet, vde_burst burst)
{
    burst.slot = packet->slot;
    burst.leg = packet->carrier;
    if (!self->identity.reports_emission) {
        take_report(self, &burst, true);
        return;
    }
    self->bursts = mem_resize(self->bursts, self->burst_count + 1, sizeof *self->bursts);
    self->bursts[self->burst_count++] = burst;
}

void vde_burst_note(vde_node *self, const vdes_packet *packet, vde_piece piece)
{
    await_report(self, packet, (vde_burst){.piece = piece});
}

void vde_burst_note_announcement(vde_node *self, const vdes_packet *packet, const vde_flow *flow)
{
    await_report(self, packet, (vde_burst){.announces = true, .destination = flow->destination});
}

static void close_burst(vde_node *self, size_t index, bool emitted)
{
    vde_burst burst = self->bursts[index];
    memmove(self->bursts + index, self->bursts + index + 1,
            (--self->burst_count - index) * sizeof *self->bursts);
    take_report(self, &burst, emitted);
}

void vde_node_emitted(vde_node *self, int64_t slot, vdes_carrier leg, bool emitted)
{
    for (size_t i = 0; i < self->burst_count;) {
        if (self->bursts[i].slot == slot && self->bursts[i].leg == leg)
            close_burst(self, i, emitted);
        else
            i++;
    }
}

bool vde_burst_is_pending(const vde_node *self, const vde_item *item)
{
    for (size_t i = 0; i < self->burst_count; i++)
        if (self->bursts[i].piece.item == item)
            return true;
    return false;
}

void vde_bursts_expire(vde_node *self, int64_t slot)
{
    while (self->burst_count && self->bursts[0].slot + REPORT_SLOTS < slot)
        close_burst(self, 0, false);
}

/* Finds the link to the transfer with an ID, and its flow; or gives NULL. */
static vde_item **find_item(vde_node *self, uint64_t id, vde_flow **flow)
{
    *flow = NULL;
    do {
        for (vde_item **link = list_of(self, *flow); *link; link = &(*link)->next)
            if ((*link)->transfer.id == id)
                return link;
        *flow = *flow ? (*flow)->next : self->flows;
    } while (*flow);
    return NULL;
}

static bool check_transfer(vde_node *self, const vdes_transfer *transfer, sc_error *err)
{
    size_t most = transfer->single_slot ? VDE_MAX_SHORT_BYTES : VDES_MAX_TRANSFER_BYTES;
    vde_flow *flow;
    if (self->identity.role == VDES_LISTENER)
        return error_set(err, ERROR_FORBIDDEN, NULL, "a listener does not transmit");
    if (!transfer->id || (unsigned)transfer->priority >= MSI_PRIORITY_COUNT)
        return error_set(err, ERROR_INVALID, NULL, "a transfer needs an ID and a priority");
    if (!transfer->size)
        return error_set(err, ERROR_INVALID, "data", "there is nothing to send");
    if (transfer->size > most)
        return error_set(err, ERROR_TOO_LARGE, "data", "a %s holds at most %zu bytes, not %zu",
                         transfer->single_slot ? "short data message" : "VDE transfer", most,
                         transfer->size);
    if (transfer->destination == self->identity.mmsi)
        return error_set(err, ERROR_INVALID, "destination", "that is this station's own MMSI");
    if (self->item_count == VDE_MAX_TRANSFERS)
        return error_set(err, ERROR_UNAVAILABLE, NULL, "%d transfers are queued already",
                         VDE_MAX_TRANSFERS);
    if (find_item(self, transfer->id, &flow))
        return error_set(err, ERROR_CONFLICT, "id", "a transfer with that ID is queued already");
    return true;
}

bool vde_node_send(vde_node *self, const vdes_transfer *transfer, sc_error *err)
{
    if (!check_transfer(self, transfer, err))
        return false;
    vde_item *item = mem_alloc(1, sizeof *item);
    item->transfer = *transfer;
    item->tag = vde_transfer_tag(transfer);
    item->acknowledged = transfer->destination && !transfer->unacknowledged;
    vde_flow *flow = transfer->single_slot ? NULL : vde_flow_open(self, transfer->destination);
    if (flow && flow->items && transfer->priority < flow->items->transfer.priority)
        flow->ask_slot = flow->requests = 0; /* the host has yet to hear of this priority */
    vde_item **link = list_of(self, flow);
    while (*link && (*link)->transfer.priority <= transfer->priority)
        link = &(*link)->next;
    item->next = *link;
    *link = item;
    self->item_count++;
    return true;
}

void vde_node_stop(vde_node *self, uint64_t id)
{
    vde_flow *flow;
    vde_item **link = find_item(self, id, &flow);
    if (link)
        vde_item_drop(self, flow, link);
    for (vde_inlet *inlet = self->inlets; inlet; inlet = inlet->next)
        if (inlet->poll == id)
            inlet->poll = 0;
}
