/* Puts transfers together, in bounded memory, and delivers each once. */
#include <string.h>

#include "proto/vdes/slot.h"
#include "proto/vdes/ter/engine.h"

enum {
    MAX_RUNS = 256, /* of bytes held; a sender leaves at most three sessions' worth of holes */
    PARTIALS_EACH = 32,
    KEEP_SLOTS = 60 * VDES_SLOTS_PER_FRAME,
    STALE_SLOTS = 8 * FRAME, /* after this long idle, it may give way to another */
};

typedef struct {
    uint32_t from, to;
} run;

struct vde_partial {
    vde_partial *next;
    uint32_t source, destination, total, held;
    uint64_t tag;
    bool acknowledged;
    int64_t touched, expires;
    size_t run_count;
    run runs[MAX_RUNS];
    uint8_t data[];
};

static void drop(vde_node *self, vde_partial **link)
{
    vde_partial *partial = *link;
    *link = partial->next;
    self->counters.damaged += partial->held < partial->total;
    self->counters.reassembly_bytes -= sizeof *partial + partial->total;
    free(partial);
}

void vde_reassembly_expire(vde_node *self, int64_t slot)
{
    self->partial_review = NEVER;
    for (vde_partial **link = &self->partials; *link;) {
        if ((*link)->expires <= slot) {
            drop(self, link);
        } else {
            self->partial_review = SMALLER(self->partial_review, (*link)->expires);
            link = &(*link)->next;
        }
    }
}

size_t vde_reassembly_missing(const vde_node *self, uint32_t source, int64_t since)
{
    size_t missing = 0;
    for (const vde_partial *each = self->partials; each; each = each->next)
        if (each->source == source && each->acknowledged && each->touched >= since)
            missing += each->total - each->held;
    return missing;
}

/* Drops stale transfers, the source's own if it is over its share, until there is room. */
static bool make_room(vde_node *self, uint32_t source, size_t needed, int64_t slot)
{
    for (;;) {
        size_t own_bytes = 0, own_count = 0;
        for (const vde_partial *each = self->partials; each; each = each->next) {
            own_bytes += each->source == source ? sizeof *each + each->total : 0;
            own_count += each->source == source;
        }
        bool over = own_bytes + needed > VDE_REASSEMBLY_BYTES_EACH || own_count == PARTIALS_EACH;
        if (!over && self->counters.reassembly_bytes + needed <= VDE_REASSEMBLY_BYTES)
            return true;
        vde_partial **oldest = NULL;
        for (vde_partial **link = &self->partials; *link; link = &(*link)->next)
            if ((!over || (*link)->source == source) &&
                (!oldest || (*link)->touched < (*oldest)->touched))
                oldest = link;
        if (!oldest || (*oldest)->touched + STALE_SLOTS > slot)
            return false;
        drop(self, oldest);
    }
}

/* Notes a run of bytes as held; false if it would be one run too many. */
static bool add_run(vde_partial *partial, run added)
{
    run *runs = partial->runs;
    size_t first = 0;
    while (first < partial->run_count && runs[first].to < added.from)
        first++;
    size_t end = first;
    for (; end < partial->run_count && runs[end].from <= added.to; end++) {
        added = (run){SMALLER(added.from, runs[end].from), LARGER(added.to, runs[end].to)};
        partial->held -= runs[end].to - runs[end].from;
    }
    if (end == first && partial->run_count == MAX_RUNS)
        return false;
    memmove(runs + first + 1, runs + end, (partial->run_count - end) * sizeof *runs);
    partial->run_count = partial->run_count + 1 - (end - first);
    runs[first] = added;
    partial->held += added.to - added.from;
    return true;
}

static vde_partial **find(vde_node *self, const vde_message *message, const vde_segment *segment)
{
    vde_partial **link = &self->partials;
    while (*link &&
           ((*link)->source != message->source || (*link)->tag != segment->tag ||
            (*link)->destination != message->destination || (*link)->total != segment->total))
        link = &(*link)->next;
    return link;
}

static vde_partial **start(vde_node *self, const vde_message *message, const vde_segment *segment,
                           int64_t slot)
{
    size_t size = sizeof(vde_partial) + segment->total;
    if (!make_room(self, message->source, size, slot))
        return NULL;
    vde_partial *partial = mem_alloc(1, size);
    partial->next = self->partials;
    partial->source = message->source;
    partial->destination = message->destination;
    partial->total = segment->total;
    partial->tag = segment->tag;
    partial->acknowledged = segment->acknowledged;
    self->partials = partial;
    self->counters.reassembly_bytes += size;
    return &self->partials;
}

static bool store(vde_node *self, vde_partial *partial, const vde_segment *segment, int64_t slot)
{
    uint32_t before = partial->held;
    if (!partial->acknowledged && segment->offset > partial->held) {
        partial->expires = SMALLER(partial->expires, slot + REPAIR_SLOTS);
    } else if (add_run(partial,
                       (run){segment->offset, segment->offset + (uint32_t)segment->size})) {
        memcpy(partial->data + segment->offset, segment->data, segment->size);
        self->counters.replayed += partial->held == before;
        partial->touched = slot;
        partial->expires = slot + (partial->acknowledged ? KEEP_SLOTS : KEEP_UNACKNOWLEDGED_SLOTS);
    } else {
        return false;
    }
    self->partial_review = SMALLER(self->partial_review, partial->expires);
    return true;
}

/* A listener confirms what goes out, so it reports a broadcast each time that it is sent. */
static uint64_t memory_key(const vde_node *self, uint64_t tag, int64_t slot)
{
    return self->identity.role == VDES_LISTENER ? tag | (uint64_t)(slot / FRAME) << 48 : tag;
}

vde_segment_fate vde_reassembly_take(vde_node *self, const vde_message *message,
                                     const vde_segment *segment, const vdes_packet *packet)
{
    bool in_session = message->count > 0;
    vde_peer *peer = vde_peer_hear(self, message->source, packet);
    vde_memory *memory = &peer->memories[!(in_session && segment->acknowledged)];
    uint64_t key = memory_key(self, segment->tag, packet->slot);
    if (in_session)
        peer->heard.link = packet->link;
    vde_partial **link = find(self, message, segment);
    if (!*link && vde_memory_has(memory, key)) {
        self->counters.replayed += segment->size > 0;
        return VDE_SEGMENT_WHOLE;
    }
    /* Nothing will repair an unacknowledged transfer whose start was missed. */
    if (!segment->size || (!*link && !segment->acknowledged && segment->offset))
        return VDE_SEGMENT_HELD;
    const uint8_t *data = segment->data;
    if (*link || segment->size < segment->total) {
        link = *link ? link : start(self, message, segment, packet->slot);
        if (!link || !store(self, *link, segment, packet->slot)) {
            self->counters.refused++;
            return VDE_SEGMENT_REFUSED;
        }
        if ((*link)->held < segment->total)
            return VDE_SEGMENT_HELD;
        data = (*link)->data;
    }
    vde_memory_add(memory, key);
    self->arrival_tag = segment->tag << 1 | (uint64_t)(memory - peer->memories);
    vde_report(self, (vdes_event){.kind = VDES_RECEIVED,
                                  .source = message->source,
                                  .destination = message->destination,
                                  .data = data,
                                  .size = segment->total,
                                  .cqi = packet->cqi});
    if (*link)
        drop(self, link);
    return VDE_SEGMENT_WHOLE;
}
