#include "proto/vdes/sim/fleet.h"

#include <inttypes.h>

#include "common/util/mem.h"
#include "proto/vdes/sim/air.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/board.h"
#include "proto/vdes/ter/status.h"

enum {
    REVIEW_SLOTS = 6,                  /* about as often as vde asks tbb */
    HEARD_AFTER = VDES_LEAD_SLOTS + 1, /* from planning a slot to having decoded it */
    STRONG_CQI = 120,
    FADED_CQI = 76,
};

static const int64_t FIRST_SLOT = INT64_C(30000000) * VDES_SLOTS_PER_FRAME;

typedef struct {
    vde_observer *observer;
    size_t number;
    vde_node *node;
    int64_t wake; /* it has nothing to do before this slot */
} station;

typedef struct {
    const vde_fleet_plan *plan;
    int64_t slot;
    station *stations;
    size_t station_count;
    vde_board board;
    vde_air air;
    vde_observer *observer;
    vde_allocator *allocator;
    vde_want wants[VDE_MAX_WANTS];
    uint32_t access_slots, access_used;
    int64_t congested_slots;
    int64_t offered[VDE_DIRECTIONS];
} fleet;

vde_fleet_plan vde_fleet_plan_default(void)
{
    return (vde_fleet_plan){.ships = 5,
                            .minutes = 10,
                            .seed = 1,
                            .directions = {true, true},
                            .file_bytes = 10000,
                            .backlog = 100,
                            .patience_s = 600};
}

static bool check_plan(const vde_fleet_plan *plan, sc_error *err)
{
    const struct {
        const char *name;
        int64_t value, least, most;
    } limits[] = {
        {"ships", plan->ships, 1, VDE_FLEET_MAX_SHIPS},
        {"minutes", plan->minutes, 1, VDE_FLEET_MAX_MINUTES},
        {"link", plan->link ? plan->link : 17, 17, 19},
        {"size", plan->file_bytes, VDE_SIM_MIN_FILE_BYTES, VDES_MAX_TRANSFER_BYTES},
        {"backlog", plan->backlog, 1, VDE_FLEET_MAX_BACKLOG},
        {"files", plan->files, 0, INT32_MAX},
        {"fade", plan->fade_s, 0, VDE_FLEET_MAX_SECONDS},
        {"patience", plan->patience_s, 1, VDE_FLEET_MAX_SECONDS},
    };
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        if (limits[i].value < limits[i].least || limits[i].value > limits[i].most)
            return error_set(err, ERROR_INVALID, limits[i].name,
                             "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64,
                             limits[i].name, limits[i].least, limits[i].most, limits[i].value);
    if (!(plan->loss >= 0 && plan->loss <= 1))
        return error_set(err, ERROR_INVALID, "loss", "loss must be from 0 to 1");
    int64_t queued = plan->files && plan->files < plan->backlog ? plan->files : plan->backlog;
    if (queued * plan->file_bytes > VDE_FLEET_MAX_BACKLOG_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "backlog",
                         "a backlog of %" PRId64 " files of %" PRId64 " bytes is more than %d MiB",
                         queued, plan->file_bytes, VDE_FLEET_MAX_BACKLOG_BYTES >> 20);
    return true;
}

static int64_t slots_in(int64_t seconds)
{
    return seconds * VDES_SLOTS_PER_FRAME / 60;
}

static void take_event(void *context, const vdes_event *event)
{
    const station *self = context;
    vde_observer_event(self->observer, self->number, event);
}

static fleet *fleet_create(const vde_fleet_plan *plan)
{
    fleet *self = mem_alloc(1, sizeof *self);
    rng seeds = {(uint64_t)plan->seed};
    self->plan = plan;
    self->slot = FIRST_SLOT;
    self->station_count = (size_t)plan->ships + 1;
    vde_board_default(&self->board);
    vde_air_init(&self->air, self->station_count, plan->loss, STRONG_CQI, rng_next(&seeds));
    self->observer =
        vde_observer_create((size_t)plan->ships, &self->board.map, slots_in(plan->patience_s));
    vde_allocatable pairs[VDE_MAX_PAIRS];
    self->allocator = vde_allocator_create();
    vde_allocator_set_pairs(self->allocator, pairs,
                            vde_slot_map_pairs(&self->board.map, false, pairs));
    self->stations = mem_alloc(self->station_count, sizeof *self->stations);
    for (size_t i = 0; i < self->station_count; i++) {
        vdes_identity identity = {.role = i ? VDES_SHIP : VDES_SHORE,
                                  .mmsi = vde_sim_mmsi(i),
                                  .seed = rng_next(&seeds),
                                  .on_event = take_event,
                                  .context = &self->stations[i]};
        self->stations[i] = (station){self->observer, i, vde_node_create(&identity), 0};
        vde_node_set_link(self->stations[i].node, (int)plan->link);
    }
    return self;
}

static void fleet_destroy(fleet *self)
{
    for (size_t i = 0; i < self->station_count; i++)
        vde_node_destroy(self->stations[i].node);
    free(self->stations);
    vde_allocator_destroy(self->allocator);
    vde_observer_destroy(self->observer);
    vde_air_free(&self->air);
    free(self);
}

/* The ships have no position, so each follows the board once it has heard it. */
static bool publish_board(fleet *self, sc_error *err)
{
    uint8_t payload[VDE_BOARD_MAX_BYTES];
    self->board.start = vde_board_start_for(FIRST_SLOT);
    self->board.lifetime = (uint16_t)(self->plan->minutes + VDE_FLEET_DRAIN_MINUTES + 2);
    self->board.area = (vde_area){.east = VDE_AREA_PER_DEGREE, .north = VDE_AREA_PER_DEGREE};
    vde_board_edition edition = {1, 1, payload, vde_board_encode(&self->board, payload)};
    return vde_node_set_boards(self->stations[0].node, &edition, 1, err);
}

/* The two directions go round the fleet half a turn apart. */
static bool offer_files(fleet *self, vde_direction direction, sc_error *err)
{
    const vde_fleet_plan *plan = self->plan;
    while (plan->directions[direction] &&
           (!plan->files || self->offered[direction] < plan->files) &&
           vde_observer_pending(self->observer, direction) < (size_t)plan->backlog) {
        int64_t turn = self->offered[direction]++ + direction * plan->ships / 2;
        size_t ship = 1 + (size_t)(turn % plan->ships);
        station *sender = &self->stations[direction == VDE_FROM_SHIP ? ship : 0];
        vdes_transfer file = vde_observer_offer(self->observer, ship, direction,
                                                (size_t)plan->file_bytes, self->slot);
        if (!vde_node_send(sender->node, &file, err))
            return false;
        sender->wake = self->slot;
    }
    return true;
}

static void review_grants(fleet *self)
{
    vde_node *shore = self->stations[0].node;
    vde_grant grants[VDE_MAX_GRANTS];
    size_t count = vde_allocator_review(self->allocator, self->slot, self->wants,
                                        vde_node_wants(shore, self->wants), grants);
    vde_access_control control =
        vde_allocator_control(self->allocator, self->access_slots, self->access_used);
    self->access_slots = self->access_used = 0;
    self->congested_slots += control.system_status ? REVIEW_SLOTS : 0;
    vde_observer_grants(self->observer, grants, count);
    vde_node_set_access(shore, control);
    vde_node_grant(shore, grants, count);
}

static void transmit(fleet *self, station *sender)
{
    vdes_packet packets[VDE_LEGS];
    size_t count = vde_node_slot(sender->node, self->slot, packets);
    for (size_t i = 0; i < count; i++) {
        vde_observer_sent(self->observer, &packets[i]);
        vde_air_send(&self->air, sender->number, &packets[i]);
    }
    sender->wake = vde_node_next_slot(sender->node, self->slot + 1);
}

static bool receive(fleet *self, station *receiver, const vdes_packet *packet)
{
    if (!vde_node_listens(receiver->node, packet->slot, packet->carrier) ||
        !vde_air_reaches(&self->air, receiver->number, packet))
        return false;
    vde_observer_heard(self->observer, receiver->number, packet);
    vde_node_receive(receiver->node, packet);
    receiver->wake = vde_node_next_slot(receiver->node, self->slot + 1);
    return true;
}

/* As in the station, a random access slot counts as used only if the shore decodes it. */
static void deliver(fleet *self, int64_t slot, vdes_carrier leg)
{
    const vde_slot_map *map = &self->board.map;
    const vdes_packet *packet = vde_air_packet(&self->air, slot, leg);
    bool heard_ashore = packet && receive(self, self->stations, packet);
    for (size_t i = 1; packet && i < self->station_count; i++)
        receive(self, &self->stations[i], packet);
    if (map->legs[leg].ships_transmit && vde_slot_map_function(map, leg, slot) == VDE_RAC) {
        self->access_slots++;
        self->access_used += heard_ashore;
    }
}

static void step(fleet *self)
{
    if (self->plan->fade_s && self->slot == FIRST_SLOT + slots_in(self->plan->fade_s))
        self->air.cqi = FADED_CQI;
    for (size_t i = 0; i < self->station_count; i++)
        if (self->stations[i].wake <= self->slot)
            transmit(self, &self->stations[i]);
    deliver(self, self->slot - HEARD_AFTER, VDES_LOWER);
    deliver(self, self->slot - HEARD_AFTER, VDES_UPPER);
    if (++self->slot % REVIEW_SLOTS == 0)
        review_grants(self);
}

static bool has_files(const fleet *self)
{
    return vde_observer_pending(self->observer, VDE_TO_SHIP) ||
           vde_observer_pending(self->observer, VDE_FROM_SHIP);
}

static double elapsed_s(const fleet *self)
{
    return (double)(self->slot - FIRST_SLOT) * VDES_SLOT_SECONDS;
}

/* The shore's engine learns the time from its first slot, which therefore comes before any file. */
static bool run_traffic(fleet *self, vde_fleet_result *out, sc_error *err)
{
    int64_t end = FIRST_SLOT + self->plan->minutes * VDES_SLOTS_PER_FRAME;
    do {
        step(self);
        if (!offer_files(self, VDE_TO_SHIP, err) || !offer_files(self, VDE_FROM_SHIP, err))
            return false;
    } while (self->slot < end && has_files(self));
    vde_findings found = vde_observer_findings(self->observer, self->slot);
    for (size_t i = 0; i < VDE_DIRECTIONS; i++)
        out->goodput_bps[i] = 8 * (double)found.bytes[i] / elapsed_s(self);
    return true;
}

static void drain(fleet *self, vde_fleet_result *out)
{
    int64_t end = self->slot + (int64_t)VDE_FLEET_DRAIN_MINUTES * VDES_SLOTS_PER_FRAME;
    while (self->slot < end && has_files(self))
        step(self);
    out->found = vde_observer_findings(self->observer, self->slot);
    out->seconds = elapsed_s(self);
    out->congested_s = (double)self->congested_slots * VDES_SLOT_SECONDS;
    out->bursts = self->air.bursts;
    out->collisions = self->air.collisions;
}

bool vde_fleet_run(const vde_fleet_plan *plan, vde_fleet_result *out, sc_error *err)
{
    if (!check_plan(plan, err))
        return false;
    fleet *self = fleet_create(plan);
    bool ok = publish_board(self, err) && run_traffic(self, out, err);
    if (ok)
        drain(self, out);
    fleet_destroy(self);
    return ok;
}

bool vde_fleet_is_sound(const vde_fleet_result *result)
{
    const vde_findings *found = &result->found;
    return !found->unresolved && !found->corrupt && !found->duplicates && !found->false_reports &&
           !found->double_grants && !found->starved_ships;
}
