#include "proto/vdes/sim/observer.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/ter/message.h"

enum {
    CHANNELS = 256,
    FRAMES_AHEAD = 256, /* message 4 reaches no further */
};

typedef struct {
    int64_t waiting_since;
    size_t pending;
    int link;       /* of its last fragment; 0 before the first */
    uint8_t number; /* the furthest fragment number */
    bool reached;   /* a fragment has got through since it last had no files */
    bool starved, served;
} route;

typedef struct {
    uint8_t *data; /* NULL after its end */
    uint32_t size;
    uint16_t ship;
    uint8_t direction;
    bool arrived;
} file;

/* Who has a logical channel in one TDMA frame. */
typedef struct {
    int64_t frame;
    const route *holder;
} claim;

struct vde_observer {
    const vde_slot_map *map;
    size_t ships;
    int64_t patience;
    route (*routes)[VDE_DIRECTIONS];
    file *files;
    size_t capacity, pending[VDE_DIRECTIONS];
    claim claims[FRAMES_AHEAD][CHANNELS];
    vde_findings found;
};

vde_observer *vde_observer_create(size_t ships, const vde_slot_map *map, int64_t patience)
{
    vde_observer *self = mem_alloc(1, sizeof *self);
    self->map = map;
    self->ships = ships;
    self->patience = patience;
    self->routes = mem_alloc(ships + 1, sizeof *self->routes);
    return self;
}

void vde_observer_destroy(vde_observer *self)
{
    for (size_t i = 0; i < self->found.offered; i++)
        free(self->files[i].data);
    free(self->files);
    free(self->routes);
    free(self);
}

/* ---- Files ---- */

static uint8_t *content_of(uint64_t id, size_t size)
{
    uint8_t *data = mem_alloc(size, 1);
    rng_fill(&(rng){id}, data, size);
    vde_number_put(data, VDE_SIM_MIN_FILE_BYTES, id);
    return data;
}

static size_t sender_of(const file *each)
{
    return each->direction == VDE_FROM_SHIP ? each->ship : 0;
}

static size_t receiver_of(const file *each)
{
    return each->direction == VDE_TO_SHIP ? each->ship : 0;
}

static file *find_file(const vde_observer *self, uint64_t id)
{
    return id && id <= self->found.offered ? &self->files[id - 1] : NULL;
}

vdes_transfer vde_observer_offer(vde_observer *self, size_t ship, vde_direction direction,
                                 size_t size, int64_t slot)
{
    if (self->found.offered == self->capacity) {
        self->capacity = 2 * self->capacity + 64;
        self->files = mem_resize(self->files, self->capacity, sizeof *self->files);
    }
    uint64_t id = ++self->found.offered;
    file *made = &self->files[id - 1];
    *made = (file){content_of(id, size), (uint32_t)size, (uint16_t)ship, (uint8_t)direction, false};
    route *way = &self->routes[ship][direction];
    if (!way->pending++) {
        way->waiting_since = slot;
        way->reached = false;
        way->link = 0;
    }
    self->pending[direction]++;
    return (vdes_transfer){.id = id,
                           .destination = vde_sim_mmsi(receiver_of(made)),
                           .priority = MSI_ROUTINE,
                           .data = made->data,
                           .size = size};
}

/* The content is made anew, so that an engine which wrote to the copy it borrowed is found out. */
static bool is_intact(const file *sent, uint64_t id, size_t station, const vdes_event *event)
{
    if (event->size != sent->size || station != receiver_of(sent) ||
        event->destination != vde_sim_mmsi(station) ||
        event->source != vde_sim_mmsi(sender_of(sent)))
        return false;
    uint8_t *expected = content_of(id, sent->size);
    bool same = memcmp(expected, event->data, sent->size) == 0;
    free(expected);
    return same;
}

static void take_arrival(vde_observer *self, size_t station, const vdes_event *event)
{
    bool has_id = event->size >= VDE_SIM_MIN_FILE_BYTES;
    uint64_t id = has_id ? vde_number_get(event->data, VDE_SIM_MIN_FILE_BYTES) : 0;
    file *sent = find_file(self, id);
    if (!sent || !is_intact(sent, id, station, event)) {
        self->found.corrupt++;
    } else if (sent->arrived) {
        self->found.duplicates++;
    } else {
        sent->arrived = self->routes[sent->ship][sent->direction].served = true;
        self->found.bytes[sent->direction] += sent->size;
    }
}

/* Notes how long a route has waited by `slot`, and returns whether that is too long. */
static bool measure_wait(const vde_observer *self, const route *way, int64_t slot,
                         vde_findings *found)
{
    int64_t wait = way->pending ? slot - way->waiting_since : 0;
    if (wait > found->longest_wait)
        found->longest_wait = wait;
    return wait > self->patience;
}

static void take_end(vde_observer *self, size_t station, const vdes_event *event)
{
    file *sent = find_file(self, event->id);
    if (!sent || !sent->data || station != sender_of(sent)) {
        self->found.false_reports++;
        return;
    }
    if (event->kind == VDES_FAILED)
        self->found.failed++;
    else if (event->kind == VDES_DELIVERED && sent->arrived)
        self->found.delivered++;
    else
        self->found.false_reports++;
    route *way = &self->routes[sent->ship][sent->direction];
    way->starved |= measure_wait(self, way, event->slot, &self->found);
    way->starved |= !--way->pending && !way->reached;
    self->pending[sent->direction]--;
    free(sent->data);
    sent->data = NULL;
}

void vde_observer_event(vde_observer *self, size_t station, const vdes_event *event)
{
    if (event->kind == VDES_RECEIVED)
        take_arrival(self, station, event);
    else if (event->kind != VDES_STARTED && event->kind != VDES_ADVANCED)
        take_end(self, station, event);
}

/* ---- Channels ---- */

void vde_observer_grants(vde_observer *self, const vde_grant *grants, size_t count)
{
    bool taken[CHANNELS] = {0};
    for (const vde_grant *each = grants; each < grants + count; each++) {
        self->found.double_grants += taken[each->data] || taken[each->signalling];
        taken[each->data] = taken[each->signalling] = true;
    }
}

/* The route on which data goes between two stations, or NULL. */
static route *find_route(const vde_observer *self, uint32_t sender, uint32_t receiver)
{
    bool to_ship = sender == VDE_SIM_SHORE_MMSI;
    uint32_t ship = (to_ship ? receiver : sender) - VDE_SIM_SHIP_MMSI;
    if (!ship || ship > self->ships)
        return NULL;
    return &self->routes[ship][to_ship ? VDE_TO_SHIP : VDE_FROM_SHIP];
}

static void take_claim(vde_observer *self, uint8_t channel, int64_t frame, const route *holder)
{
    vde_function function = vde_slot_map_logical(self->map, channel).function;
    if (!holder || (function != VDE_DC && function != VDE_DSCH))
        return;
    claim *known = &self->claims[frame % FRAMES_AHEAD][channel];
    self->found.double_grants += known->holder && known->frame == frame && known->holder != holder;
    *known = (claim){frame, holder};
}

static bool is_fragment(const vde_message *message)
{
    return message->type >= VDE_START && message->type <= VDE_END;
}

/* A number that is less than half the circle ahead is new; any other is a repeat. */
static void follow_fragment(vde_observer *self, route *way, uint8_t number, int link)
{
    if (!way)
        return;
    if (!way->link || (uint8_t)(number - way->number) <= INT8_MAX) {
        self->found.number_wraps += way->link && number < way->number;
        way->number = number;
    }
    self->found.link_changes += way->link && way->link != link;
    way->link = link;
}

/* A route lays claim to a channel by being assigned it, and by using it. Message 4 is for the data
 * of its destination, unless a message 90 before it names another origin. */
void vde_observer_sent(vde_observer *self, const vdes_packet *packet)
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    if (vde_packet_read(packet, messages, &count) != VDE_PACKET_GOOD)
        return;
    int64_t frame = packet->slot / VDE_TDMA_FRAME_SLOTS;
    uint8_t channel = vde_slot_map_channel(self->map, packet->carrier, packet->slot);
    for (size_t i = 0; i < count; i++) {
        const vde_message *each = &messages[i], *before = i ? each - 1 : each;
        route *forth = find_route(self, each->source, each->destination);
        const route *back = find_route(self, each->destination, each->source);
        if (is_fragment(each)) {
            take_claim(self, channel, frame, forth);
            follow_fragment(self, forth, (uint8_t)each->number, packet->link);
        } else if (each->type == VDE_ACK) {
            take_claim(self, channel, frame, back);
        } else if (each->type == VDE_ALLOCATION) {
            bool announced = before->type == VDE_REQUEST && before->origin == each->source;
            const route *holder = announced ? forth : back;
            take_claim(self, (uint8_t)each->data_channel, frame + each->delay, holder);
            take_claim(self, (uint8_t)each->signalling_channel, frame + each->delay, holder);
        }
    }
}

/* ---- Waiting ---- */

void vde_observer_heard(vde_observer *self, size_t station, const vdes_packet *packet)
{
    vde_message messages[VDE_MAX_MESSAGES];
    size_t count;
    if (vde_slot_map_function(self->map, packet->carrier, packet->slot) != VDE_DC ||
        vde_packet_read(packet, messages, &count) != VDE_PACKET_GOOD)
        return;
    for (const vde_message *each = messages; each < messages + count; each++) {
        route *way = find_route(self, each->source, each->destination);
        if (!way || !is_fragment(each) || each->destination != vde_sim_mmsi(station))
            continue;
        way->starved |= measure_wait(self, way, packet->slot, &self->found);
        way->waiting_since = packet->slot;
        way->reached = true;
    }
}

size_t vde_observer_pending(const vde_observer *self, vde_direction direction)
{
    return self->pending[direction];
}

vde_findings vde_observer_findings(const vde_observer *self, int64_t slot)
{
    vde_findings found = self->found;
    found.unresolved = self->pending[VDE_TO_SHIP] + self->pending[VDE_FROM_SHIP];
    for (size_t ship = 1; ship <= self->ships; ship++) {
        bool starved = false, served = false;
        for (size_t direction = 0; direction < VDE_DIRECTIONS; direction++) {
            const route *way = &self->routes[ship][direction];
            starved |= measure_wait(self, way, slot, &found) || way->starved;
            served |= way->served;
        }
        found.starved_ships += starved;
        found.served_ships += served;
    }
    return found;
}
