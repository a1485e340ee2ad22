#include "services/vde/manager.h"

#include "common/service/clock.h"
#include "common/service/log.h"
#include "common/util/mem.h"
#include "proto/bus/tbb.h"
#include "proto/station/station.h"
#include "proto/vdes/slot.h"

#define BUSY_PERIOD (150 * NS_PER_MS)
#define IDLE_PERIOD (2 * NS_PER_S)
#define TIMEOUT NS_PER_S

enum {
    SETTLED_SLOTS = 8 /* after which a slot's bursts have been decoded */
};

struct manager {
    bus *link;
    air *radio;
    tbb_question question; /* the last; its versions are those of `boards` */
    vde_board boards[TBB_MAX_BOARDS];
    vde_board defaults;
    size_t grant_count;
    int64_t asked_at; /* on the steady clock */
    int64_t counted_until;
    bool asking;
    bool tried;
    bool reachable;
};

manager *manager_create(bus *link, air *radio)
{
    manager *self = mem_alloc(1, sizeof *self);
    self->link = link;
    self->radio = radio;
    vde_board_default(&self->defaults);
    return self;
}

void manager_destroy(manager *self)
{
    free(self);
}

bool manager_has_tried(const manager *self)
{
    return self->tried;
}

const vde_slot_map *manager_map(const manager *self, int64_t slot)
{
    const vde_board *latest = NULL;
    for (size_t i = 0; i < self->question.version_count; i++)
        if (vde_board_is_valid(&self->boards[i], slot) &&
            (!latest || self->boards[i].start >= latest->start))
            latest = &self->boards[i];
    return latest ? &latest->map : &self->defaults.map;
}

static bool take_boards(manager *self, vde_node *node, const tbb_answer *answer, sc_error *err)
{
    if (!vde_node_set_boards(node, answer->boards, answer->board_count, err))
        return false;
    self->question.version_count = 0;
    for (size_t i = 0; i < answer->board_count; i++) {
        const vde_board_edition *each = &answer->boards[i];
        if (!vde_board_decode(each->payload, each->size, &self->boards[i], err))
            return false;
        self->question.versions[self->question.version_count++] = each->version;
    }
    return true;
}

static void take_answer(void *context, const envelope *reply)
{
    manager *self = context;
    tbb_answer answer;
    sc_error err;
    bool was_reachable = self->reachable;
    self->asking = false;
    self->tried = true;
    self->reachable = tbb_answer_decode(reply, &answer, &err);
    if (!self->reachable) {
        if (was_reachable)
            log_warning("tbb.lost", "{s:s}", "cause", err.text);
        return;
    }
    vde_node *node = engines_vde(air_lock(self->radio)->links);
    bool ok = !answer.boards_differ || take_boards(self, node, &answer, &err);
    vde_node_set_board_frames(node, answer.board_frames);
    vde_node_set_access(node, answer.access);
    vde_node_grant(node, answer.grants, answer.grant_count);
    air_unlock(self->radio);
    self->grant_count = answer.grant_count;
    if (!ok)
        log_failure("board.refused", &err);
}

static void count_random_access(manager *self, const activity *recent, int64_t until)
{
    tbb_question *question = &self->question;
    question->random_slots = question->random_used = 0;
    int64_t oldest = until - ACTIVITY_SLOTS / 2;
    for (int64_t slot = self->counted_until > oldest ? self->counted_until : oldest; slot < until;
         slot++) {
        const vde_slot_map *map = manager_map(self, slot);
        for (vdes_carrier leg = VDES_LOWER; leg <= VDES_UPPER; leg++) {
            if (!map->legs[leg].ships_transmit || vde_slot_map_function(map, leg, slot) != VDE_RAC)
                continue;
            question->random_slots++;
            question->random_used += activity_was_heard(recent, leg, slot);
        }
    }
    self->counted_until = until;
}

void manager_tick(manager *self)
{
    int64_t waited = clock_steady() - self->asked_at, present = vdes_slot_at(clock_utc());
    if (self->asking || waited < BUSY_PERIOD)
        return;
    tbb_question *question = &self->question;
    bool wanted_before = question->want_count > 0;
    const air_state *state = air_lock(self->radio);
    question->want_count = vde_node_wants(engines_vde(state->links), question->wants);
    self->asking =
        question->want_count || wanted_before || !self->reachable || waited >= IDLE_PERIOD;
    if (self->asking)
        count_random_access(self, &state->recent, present - SETTLED_SLOTS);
    air_unlock(self->radio);
    if (!self->asking)
        return;
    question->slot = present + VDES_LEAD_SLOTS + 1;
    self->asked_at = clock_steady();
    bus_call(self->link, STATION_TBB, tbb_question_encode(question), TIMEOUT, take_answer, self);
}

json_t *manager_view(const manager *self)
{
    json_t *versions = json_array();
    for (size_t i = 0; i < self->question.version_count; i++)
        json_array_append_new(versions, json_integer(self->question.versions[i]));
    return json_pack("{s:b, s:o, s:i, s:i}", "reachable", self->reachable, "board_versions",
                     versions, "wants", (int)self->question.want_count, "grants",
                     (int)self->grant_count);
}
