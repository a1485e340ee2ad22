/* The bulletin boards that a node holds: which it follows, and their broadcast (4.3, 4.13). */
#include <string.h>

#include "proto/vdes/slot.h"
#include "proto/vdes/ter/engine.h"

enum {
    REPEAT_SLOTS = 8 * FRAME,
};

static bool has_access(const vde_slot_map *map, vdes_carrier leg)
{
    for (size_t i = 0; i < VDE_MAX_RUNS; i++)
        if (map->logical[i].function == VDE_RAC && map->logical[i].leg == leg)
            return map->legs[leg].ships_transmit;
    return false;
}

static void use_map(vde_node *self, const vde_slot_map *map)
{
    self->map = *map;
    self->access_legs[VDES_LOWER] = has_access(map, VDES_LOWER) ? VDES_LOWER : VDES_UPPER;
    self->access_legs[VDES_UPPER] = has_access(map, VDES_UPPER) ? VDES_UPPER : VDES_LOWER;
}

void vde_boards_use_default(vde_node *self)
{
    vde_board board;
    vde_board_default(&board);
    use_map(self, &board.map);
    self->has_board = false;
}

/* A ship that has no position takes itself to be in the area of any board that it hears. */
static bool applies(const vde_node *self, const vde_held_board *held)
{
    return self->now >= held->first && self->now < held->end &&
           (!self->positioned || vde_is_shore(self) ||
            vde_area_contains(&held->area, self->lat, self->lon));
}

static bool is_same(const vde_held_board *a, const vde_held_board *b)
{
    return a->status.station == b->status.station && a->status.version == b->status.version &&
           a->status.station_id == b->status.station_id && a->size == b->size &&
           memcmp(a->payload, b->payload, a->size) == 0;
}

static bool is_later(const vde_held_board *a, const vde_held_board *b)
{
    if (a->first != b->first)
        return a->first > b->first;
    return (int16_t)(a->status.version - b->status.version) > 0;
}

void vde_boards_review(vde_node *self)
{
    const vde_held_board *best = NULL;
    self->board_review = NEVER;
    for (size_t i = 0; i < self->board_count; i++) {
        const vde_held_board *held = &self->boards[i];
        int64_t change = held->first > self->now ? held->first : held->end;
        if (change > self->now)
            self->board_review = SMALLER(self->board_review, change);
        if (applies(self, held) && (!best || is_later(held, best)))
            best = held;
    }
    vde_board board;
    if (!best) {
        self->left_area |= self->has_board;
        if (self->has_board)
            vde_boards_use_default(self);
        return;
    }
    if ((!self->has_board || !is_same(best, &self->followed)) &&
        vde_board_decode(best->payload, best->size, &board, NULL))
        use_map(self, &board.map);
    self->followed = *best;
    self->has_board = true;
}

static void check_signature(const vde_node *self, vde_held_board *held)
{
    if (self->trusting)
        held->status.signature = vde_board_verify(held->payload, held->size, self->trusted)
                                     ? VDE_SIGNATURE_GOOD
                                     : VDE_SIGNATURE_BAD;
}

static bool copy_edition(uint32_t station, const vde_board_edition *edition, vde_held_board *out,
                         sc_error *err)
{
    if (edition->size > VDE_BOARD_MAX_BYTES)
        return error_set(err, ERROR_TOO_LARGE, NULL, "a bulletin board holds at most %d bytes",
                         VDE_BOARD_MAX_BYTES);
    *out = (vde_held_board){
        .status = {station, edition->station_id, edition->version, VDE_SIGNATURE_UNCHECKED},
        .size = edition->size};
    memcpy(out->payload, edition->payload, edition->size);
    return true;
}

static bool examine(const vde_node *self, vde_held_board *held, sc_error *err)
{
    vde_board board;
    if (!vde_board_decode(held->payload, held->size, &board, err))
        return false;
    held->first = vde_board_first_slot(&board);
    held->end = vde_board_end_slot(&board);
    held->area = board.area;
    held->heard = self->now;
    check_signature(self, held);
    return true;
}

bool vde_node_set_boards(vde_node *self, const vde_board_edition *boards, size_t count,
                         sc_error *err)
{
    vde_held_board *fresh = mem_alloc(count + 1, sizeof *fresh);
    bool changed = count != self->board_count;
    for (size_t i = 0; i < count; i++) {
        if (!copy_edition(self->identity.mmsi, &boards[i], &fresh[i], err) ||
            !examine(self, &fresh[i], err)) {
            free(fresh);
            return false;
        }
        changed = changed || !is_same(&fresh[i], &self->boards[i]);
    }
    free(self->boards);
    self->boards = fresh;
    self->board_count = count;
    if (changed)
        self->board_slot = self->board_index = self->board_fragment = 0;
    vde_boards_review(self);
    return true;
}

void vde_node_set_board_frames(vde_node *self, uint32_t frames)
{
    self->board_frames = frames;
}

void vde_boards_send(vde_node *self, vdes_packet *packet)
{
    if (packet->slot < self->board_slot)
        return;
    while (self->board_index < self->board_count &&
           self->boards[self->board_index].end <= packet->slot)
        self->board_index++;
    if (self->board_index == self->board_count) {
        self->board_index = self->board_fragment = 0;
        self->board_slot = packet->slot + REPEAT_SLOTS;
        return;
    }
    /* Only now, so that the pause runs during other stations' frames and does not eat ours. */
    if (!(self->board_frames >> (packet->slot % VDES_SLOTS_PER_FRAME / FRAME) & 1))
        return;
    const vde_held_board *held = &self->boards[self->board_index];
    vde_board_edition edition = {held->status.station_id, held->status.version, held->payload,
                                 held->size};
    if (self->board_fragment >= vde_board_fragment_count(held->size))
        self->board_fragment = 0;
    packet->link = VDE_BOARD_LINK;
    packet->size =
        vde_board_fragment(&edition, self->identity.mmsi, self->board_fragment++, packet->bytes);
    if (self->board_fragment == vde_board_fragment_count(held->size)) {
        self->board_fragment = 0;
        self->board_index++;
    }
}

/* A new place, or else that of the board heard longest ago which is not being followed. */
static vde_held_board *place_for_board(vde_node *self)
{
    if (self->board_count < MAX_BOARDS) {
        self->boards = mem_resize(self->boards, ++self->board_count, sizeof *self->boards);
        return &self->boards[self->board_count - 1];
    }
    size_t oldest = is_same(&self->boards[0], &self->followed);
    for (size_t i = 1; i < MAX_BOARDS; i++)
        if (self->boards[i].heard < self->boards[oldest].heard &&
            !is_same(&self->boards[i], &self->followed))
            oldest = i;
    return &self->boards[oldest];
}

static void hold(vde_node *self, uint32_t station, const vde_board_edition *edition)
{
    vde_held_board fresh;
    if (!copy_edition(station, edition, &fresh, NULL))
        return;
    for (size_t i = 0; i < self->board_count; i++) {
        if (is_same(&self->boards[i], &fresh)) {
            self->boards[i].heard = self->now;
            return;
        }
    }
    if (!examine(self, &fresh, NULL)) {
        self->counters.malformed++;
    } else if (fresh.end <= self->now) {
        self->counters.replayed++;
    } else {
        *place_for_board(self) = fresh;
        vde_boards_review(self);
    }
}

void vde_boards_take(vde_node *self, const vde_message *message)
{
    uint32_t source;
    vde_board_edition edition;
    if (!vde_board_peek(message->bytes, message->length, &source, &edition)) {
        self->counters.malformed++;
        return;
    }
    vde_board_assembly *assembly = NULL, *unused = NULL;
    for (vde_board_assembly *each = self->assemblies; each < self->assemblies + MAX_ASSEMBLIES;
         each++) {
        if (each->source == source && each->version == edition.version)
            assembly = each;
        else if (!each->source)
            unused = each;
    }
    if (!assembly)
        assembly = unused ? unused : &self->assemblies[rng_below(&self->random, MAX_ASSEMBLIES)];
    vde_board_progress progress =
        vde_board_assemble(assembly, message->bytes, message->length, &edition);
    self->counters.malformed += progress == VDE_BOARD_MALFORMED;
    if (progress == VDE_BOARD_WHOLE) {
        hold(self, source, &edition);
        assembly->source = 0;
    }
}

bool vde_node_board(const vde_node *self, vde_board_status *out)
{
    if (self->has_board)
        *out = self->followed.status;
    return self->has_board;
}

void vde_node_trust(vde_node *self, const uint8_t point[ECDSA_POINT_BYTES])
{
    memcpy(self->trusted, point, ECDSA_POINT_BYTES);
    self->trusting = true;
    for (size_t i = 0; i < self->board_count; i++)
        check_signature(self, &self->boards[i]);
    vde_boards_review(self);
}

void vde_node_set_position(vde_node *self, double lat, double lon)
{
    self->positioned = true;
    self->lat = lat;
    self->lon = lon;
    vde_boards_review(self);
}
