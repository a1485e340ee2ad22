/* The sender's sessions: one to a frame, repaired from the three masks (4.17, 4.18). */
#include <string.h>

#include "proto/vdes/ter/engine.h"

enum {
    /* Project-defined: with three retries, one 1 MB file in seven would fail at 10 % loss. */
    MAX_LOSSES = 12,
    /* Begun and not confirmed; so one acknowledgement has room for all their receipts. */
    MAX_OPEN_ITEMS = VDE_SESSION_FRAGMENTS,
};

static void repeat_later(vde_piece piece)
{
    vde_item *item = piece.item;
    item->repeats = mem_resize(item->repeats, item->repeat_count + 1, sizeof piece);
    item->repeats[item->repeat_count++] = piece;
}

static bool awaits_mask(const vde_piece *piece)
{
    return piece->item && piece->item->acknowledged;
}

/* No mask will tell of this session any more. */
static void abandon(vde_session *session)
{
    for (size_t i = 0; session->open && i < session->count; i++)
        if (awaits_mask(&session->pieces[i]) && session->pieces[i].size)
            repeat_later(session->pieces[i]);
    session->open = false;
}

/* 4.18: after three sessions with no acknowledgement, it stops and starts over. */
static void break_off(vde_node *self, vde_flow *flow)
{
    for (size_t i = 0; i < VDE_MASKS; i++)
        abandon(&flow->sessions[i]);
    flow->silent_sessions = 0;
    flow->tenure.until = 0;
    flow->answered = false;
    vde_link_change(self, &flow->link, vde_link_first(self, 0));
    if (++flow->attempts <= RETRIES)
        return;
    flow->attempts = 0;
    for (vde_item *item = flow->items; item; item = item->next)
        if (item->acknowledged && item->cut)
            item->failure = "the receiver did not answer";
    vde_items_settle(self, flow);
}

/* The slots left in this frame before the acknowledgement, but for those that AIS needs (4.19.1).
 */
static uint16_t usable_hexslots(const vde_node *self, const vde_tenure *tenure, int64_t slot)
{
    int64_t end = vde_channel_last_slot(self, tenure->signalling, slot / FRAME);
    unsigned hexslots = 0;
    for (; slot < end; slot += VDE_TDMA_CHANNELS)
        if (vde_channel_leg(self, tenure->data, slot) >= 0 &&
            !(self->oracle && self->oracle(self->oracle_context, slot).unavailable))
            hexslots |= 1u << slot % FRAME / VDE_TDMA_CHANNELS;
    return (uint16_t)hexslots;
}

/* A piece that was cut for a faster link is cut again (4.7). */
static void plan_repeats(vde_node *self, vde_flow *flow, vde_item *item, vde_session *session,
                         size_t room)
{
    size_t capacity = vde_link_capacity(session->link);
    while (item->repeat_count && session->count < room) {
        vde_piece *first = item->repeats, piece = *first;
        if (piece.size > capacity) {
            piece.size = (uint16_t)capacity;
            first->offset += piece.size;
            first->size -= piece.size;
            first->number = flow->number++;
        } else {
            memmove(first, first + 1, --item->repeat_count * sizeof *first);
        }
        session->pieces[session->count++] = piece;
        self->counters.fragments_repeated++;
    }
}

static void plan_new(vde_flow *flow, vde_item *item, vde_session *session, size_t room)
{
    size_t capacity = vde_link_capacity(session->link);
    while (item->cut < item->transfer.size && session->count < room) {
        uint16_t size = (uint16_t)SMALLER(capacity, item->transfer.size - item->cut);
        session->pieces[session->count++] = (vde_piece){item, item->cut, size, flow->number++, 0};
        item->cut += size;
    }
}

/* A fragment with no bytes asks for the receipt. */
static void plan_query(vde_flow *flow, vde_item *item, vde_session *session, size_t room)
{
    if (item->acknowledged && item->cut && session->count < room)
        session->pieces[session->count++] = (vde_piece){item, item->cut, 0, flow->number++, 0};
}

static void plan_pieces(vde_node *self, vde_flow *flow, vde_session *session, size_t room)
{
    size_t open = 0;
    for (vde_item *item = flow->items; item; item = item->next) {
        if (!item->acknowledged && item->cut != item->done && !vde_burst_is_pending(self, item))
            item->cut = item->done;
        open += item->cut > 0;
        plan_repeats(self, flow, item, session, room);
        if (item->done == item->transfer.size)
            plan_query(flow, item, session, room);
    }
    for (vde_item *item = flow->items; item; item = item->next) {
        if (item->cut || open++ < MAX_OPEN_ITEMS || item == flow->items)
            plan_new(flow, item, session, room);
        session->more |= item->repeat_count || item->cut < item->transfer.size;
    }
    if (!session->count)
        for (vde_item *item = flow->items; item; item = item->next)
            plan_query(flow, item, session, room);
    if (!session->count && flow->polled && room)
        session->count = 1;
}

static void plan(vde_node *self, vde_flow *flow, vde_session *session, int64_t slot)
{
    int64_t frame = slot / FRAME;
    for (size_t i = 0; i < VDE_MASKS; i++)
        if (flow->sessions[i].frame <= frame - VDE_MASKS || &flow->sessions[i] == session)
            abandon(&flow->sessions[i]);
    *session = (vde_session){.frame = frame, .link = flow->link};
    if (flow->silent_sessions == VDE_MASKS) {
        break_off(self, flow);
        return;
    }
    session->hexslots = usable_hexslots(self, &flow->tenure, slot);
    plan_pieces(self, flow, session, (size_t)__builtin_popcount(session->hexslots));
    for (size_t i = 0; i < session->count; i++)
        session->open |= awaits_mask(&session->pieces[i]);
    flow->silent_sessions += session->open;
    vde_channel_mark(self, flow->tenure.data, frame);
}

void vde_session_send(vde_node *self, vde_flow *flow, vdes_packet *packet)
{
    vde_session *session = &flow->sessions[packet->slot / FRAME % VDE_MASKS];
    if (session->frame != packet->slot / FRAME)
        plan(self, flow, session, packet->slot);
    unsigned bit = 1u << packet->slot % FRAME / VDE_TDMA_CHANNELS;
    unsigned index = (unsigned)__builtin_popcount(session->hexslots & (bit - 1));
    if (!(session->hexslots & bit) || index >= session->count)
        return;
    vde_piece piece = session->pieces[index];
    unsigned later_type = index + 1 == session->count ? VDE_END : VDE_CONTINUATION;
    vde_message head =
        vde_head(self, index ? later_type : VDE_START, flow->destination, packet->slot);
    head.count = session->count;
    head.place = index + 1;
    head.number = piece.number;
    head.more = session->more;
    vde_segment segment = {0};
    if (piece.item)
        segment = (vde_segment){piece.item->tag,
                                piece.item->acknowledged,
                                (uint32_t)piece.item->transfer.size,
                                piece.offset,
                                piece.item->transfer.data + piece.offset,
                                piece.size};
    packet->link = session->link;
    vde_segment_add(packet, head, &segment);
    self->counters.fragments_sent++;
    flow->polled = false;
    vde_burst_note(self, packet, piece);
}

static void apply_mask(vde_flow *flow, vde_session *session, unsigned lost, bool is_latest)
{
    session->open = false;
    for (size_t i = 0; i < session->count; i++) {
        vde_piece piece = session->pieces[i];
        if (!awaits_mask(&piece))
            continue;
        if (!(lost >> i & 1)) {
            flow->attempts = 0;
            /* Every byte is acknowledged, yet there is no receipt: the receiver has restarted. */
            if (!piece.size && is_latest && piece.item->done == piece.item->transfer.size)
                vde_item_start_afresh(piece.item, "the receiver did not keep it");
            piece.item->done += piece.size;
        } else if (piece.size) {
            if (piece.losses++ == MAX_LOSSES)
                piece.item->failure = "a fragment was lost or refused too often";
            repeat_later(piece);
        }
    }
}

void vde_session_take_ack(vde_node *self, vde_flow *flow, const vde_message *ack, int64_t slot)
{
    if (slot <= flow->ack_slot) {
        self->counters.replayed++;
        return;
    }
    flow->ack_slot = slot;
    flow->answered = true;
    for (int ahead = 1; ahead <= LISTEN_FRAMES; ahead++)
        vde_flow_note_awaited(flow, slot / FRAME + ahead);
    for (size_t i = 0; i < VDE_MASKS; i++) {
        int64_t frame = slot / FRAME - (int64_t)(VDE_MASKS - 1 - i);
        vde_session *session = &flow->sessions[(frame + VDE_MASKS) % VDE_MASKS];
        if (session->frame != frame || !session->count)
            continue;
        bool is_latest = i == VDE_MASKS - 1;
        unsigned lost = ack->masks[i] & ((1u << session->count) - 1);
        if (session->open)
            apply_mask(flow, session, lost, is_latest);
        if (is_latest && vde_is_shore(self))
            vde_link_change(self, &flow->link,
                            vde_link_adapt(self, flow->link, (int)ack->cqi, lost, session->count));
        /* A host's mask of a frame in which it heard nothing is no sign of life. */
        if (lost != (1u << session->count) - 1 || ack->cqi)
            flow->silent_sessions = 0;
    }
    for (vde_item *item = flow->items; item; item = item->next)
        if (item->done)
            vde_item_advance(self, item);
    vde_items_settle(self, flow);
}
