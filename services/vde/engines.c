#include "services/vde/engines.h"

#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/status.h"

enum {
    PROGRESS_SLOTS = 20 /* between two reports of progress, each of which costs a commit */
};

/* A transfer that an engine has. */
typedef struct {
    uint64_t id;
    transfer_bearer bearer;
    int64_t valid_until;
    size_t progress;
    size_t progress_told;
} errand;

struct engines {
    vde_node *ter;
    asm_node *messages;
    errand *errands;
    size_t errand_count;
    int64_t progress_slot;
    news_list news;
    bool news_is_fresh;
};

packet_label engines_label(const vdes_packet *packet)
{
    vde_summary parts[VDE_MAX_SUMMARY];
    asm_summary only;
    if (engines_bearer_of(packet->carrier) == BEARER_VDE && vde_packet_summarise(packet, parts))
        return (packet_label){true, parts->type, parts->source, parts->destination};
    if (engines_bearer_of(packet->carrier) == BEARER_ASM &&
        asm_packet_describe(packet, &only, NULL))
        return (packet_label){true, only.type, only.source, only.destination};
    return (packet_label){0};
}

static errand *find(const engines *self, uint64_t id)
{
    for (size_t i = 0; i < self->errand_count; i++)
        if (self->errands[i].id == id)
            return &self->errands[i];
    return NULL;
}

static void add_news(engines *self, transfer_bearer bearer, vdes_event event)
{
    news_list *news = &self->news;
    bool tagged = event.kind == VDES_RECEIVED && bearer == BEARER_VDE;
    event.data = event.kind == VDES_RECEIVED
                     ? mem_copy(event.size ? event.data : (const void *)"", event.size)
                     : NULL;
    news->items = mem_resize(news->items, news->count + 1, sizeof *news->items);
    news->items[news->count++] =
        (engine_news){bearer, event, tagged ? vde_node_arrival_tag(self->ter) : 0};
    self->news_is_fresh = true;
}

static void take_event(engines *self, transfer_bearer bearer, const vdes_event *event)
{
    errand *about = find(self, event->id);
    if (event->kind != VDES_ADVANCED)
        add_news(self, bearer, *event);
    if (about && event->kind == VDES_ADVANCED)
        about->progress = event->size;
    else if (about && event->kind != VDES_STARTED)
        *about = self->errands[--self->errand_count];
}

static void take_vde_event(void *context, const vdes_event *event)
{
    take_event(context, BEARER_VDE, event);
}

static void take_asm_event(void *context, const vdes_event *event)
{
    take_event(context, BEARER_ASM, event);
}

engines *engines_create(uint32_t mmsi, uint64_t seed, double lat, double lon)
{
    engines *self = mem_alloc(1, sizeof *self);
    vdes_identity identity = {VDES_SHORE, mmsi, seed, true, take_vde_event, self};
    self->ter = vde_node_create(&identity);
    identity.on_event = take_asm_event;
    self->messages = asm_node_create(&identity);
    asm_node_set_position(self->messages, lat, lon);
    return self;
}

void engines_destroy(engines *self)
{
    if (!self)
        return;
    vde_node_destroy(self->ter);
    asm_node_destroy(self->messages);
    engines_confirm(self, self->news.count);
    free(self->news.items);
    free(self->errands);
    free(self);
}

vde_node *engines_vde(const engines *self)
{
    return self->ter;
}

asm_node *engines_asm(const engines *self)
{
    return self->messages;
}

bool engines_send(engines *self, transfer_bearer bearer, transfer_kind kind,
                  const vdes_transfer *transfer, int64_t valid_until, sc_error *err)
{
    bool taken = bearer == BEARER_ASM ? asm_node_send(self->messages, transfer, err)
                 : kind == TRANSFER_POLL
                     ? vde_node_poll(self->ter, transfer->id, transfer->destination, err)
                     : vde_node_send(self->ter, transfer, err);
    if (!taken)
        return false;
    self->errands = mem_resize(self->errands, self->errand_count + 1, sizeof *self->errands);
    self->errands[self->errand_count++] =
        (errand){.id = transfer->id, .bearer = bearer, .valid_until = valid_until};
    return true;
}

void engines_stop(engines *self, uint64_t id)
{
    errand *about = find(self, id);
    if (!about)
        return;
    transfer_bearer bearer = about->bearer;
    *about = self->errands[--self->errand_count];
    if (bearer == BEARER_VDE)
        vde_node_stop(self->ter, id);
    else
        asm_node_stop(self->messages, id);
}

static void review_errands(engines *self, int64_t slot)
{
    bool telling = slot >= self->progress_slot;
    if (telling)
        self->progress_slot = slot + PROGRESS_SLOTS;
    int64_t start = vdes_slot_start(slot);
    for (size_t i = self->errand_count; i-- > 0;) {
        errand *each = &self->errands[i];
        if (telling && each->progress != each->progress_told) {
            add_news(self, each->bearer,
                     (vdes_event){VDES_ADVANCED, slot, each->id, .size = each->progress});
            each->progress_told = each->progress;
        }
        if (start > each->valid_until) {
            add_news(self, each->bearer,
                     (vdes_event){VDES_FAILED, slot, each->id, .reason = TRANSFER_EXPIRED});
            engines_stop(self, each->id);
        }
    }
}

static bool has_unstored(const engines *self, transfer_bearer bearer, uint32_t ship)
{
    for (size_t i = 0; i < self->news.count; i++) {
        const engine_news *each = &self->news.items[i];
        if (each->event.kind == VDES_RECEIVED && each->bearer == bearer &&
            each->event.source == ship)
            return true;
    }
    return false;
}

static bool must_wait(const engines *self, const vdes_packet *packet)
{
    if (engines_bearer_of(packet->carrier) == BEARER_ASM)
        return has_unstored(self, BEARER_ASM, engines_label(packet).destination);
    vde_summary parts[VDE_MAX_SUMMARY];
    for (size_t i = vde_packet_summarise(packet, parts); i-- > 0;)
        if (has_unstored(self, BEARER_VDE, parts[i].destination))
            return true;
    return false;
}

size_t engines_slot(engines *self, int64_t slot, vdes_packet out[VDES_CARRIERS])
{
    review_errands(self, slot);
    size_t count = vde_node_slot(self->ter, slot, out), kept = 0;
    count += asm_node_slot(self->messages, slot, out + count);
    for (size_t i = 0; i < count; i++) {
        if (must_wait(self, &out[i]))
            engines_emitted(self, out[i].slot, out[i].carrier, false);
        else
            memmove(&out[kept++], &out[i], sizeof *out);
    }
    return kept;
}

void engines_emitted(engines *self, int64_t slot, vdes_carrier carrier, bool emitted)
{
    if (engines_bearer_of(carrier) == BEARER_VDE)
        vde_node_emitted(self->ter, slot, carrier, emitted);
    else
        asm_node_emitted(self->messages, slot, carrier, emitted);
}

void engines_receive(engines *self, const vdes_packet *packet)
{
    if (engines_bearer_of(packet->carrier) == BEARER_VDE)
        vde_node_receive(self->ter, packet);
    else
        asm_node_receive(self->messages, packet);
}

bool engines_have_news(engines *self)
{
    bool fresh = self->news_is_fresh;
    self->news_is_fresh = false;
    return fresh;
}

news_list engines_peek(const engines *self)
{
    size_t count = self->news.count;
    return (news_list){count ? mem_copy(self->news.items, count * sizeof(engine_news)) : NULL,
                       count};
}

void engines_confirm(engines *self, size_t count)
{
    if (!count)
        return;
    for (size_t i = 0; i < count; i++)
        free((void *)self->news.items[i].event.data);
    self->news.count -= count;
    memmove(self->news.items, self->news.items + count, self->news.count * sizeof(engine_news));
}
