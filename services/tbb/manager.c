#include "services/tbb/manager.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/vdes/slot.h"
#include "services/tbb/editions.h"
#include "services/tbb/sharing.h"

typedef struct {
    size_t count;
    tbb_edition boards[TBB_MAX_BOARDS]; /* oldest first */
    tbb_share share;
} stored;

struct tbb_manager {
    stored now;
    vde_allocator *allocator;
    vde_draft allocated; /* the board whose logical channels the allocator knows */
    /* The last exchange, for the view. */
    int64_t slot;
    size_t waiting, granted;
    vde_want holders[VDE_MAX_GRANTS];
    vde_access_control access;
};

tbb_manager *tbb_manager_create(void)
{
    tbb_manager *self = mem_alloc(1, sizeof *self);
    self->allocator = vde_allocator_create();
    return self;
}

void tbb_manager_destroy(tbb_manager *self)
{
    if (self)
        vde_allocator_destroy(self->allocator);
    free(self);
}

bool tbb_manager_load(tbb_manager *self, db *store, int64_t now, sc_error *err)
{
    stored fresh = {.share = tbb_sharing_own(store)};
    fresh.count += tbb_edition_load(store, tbb_editions_started(store, now), &fresh.boards[0]);
    fresh.count +=
        tbb_edition_load(store, tbb_editions_next(store, now), &fresh.boards[fresh.count]);
    if (!db_check(store, err))
        return false;
    self->now = fresh;
    return true;
}

static const tbb_edition *in_force(const stored *now, int64_t slot)
{
    for (size_t i = now->count; i--;) {
        const vde_board *board = &now->boards[i].draft.board;
        if (vde_board_first_slot(board) <= slot)
            return vde_board_is_valid(board, slot) ? &now->boards[i] : NULL;
    }
    return NULL;
}

static const tbb_edition *next_after(const stored *now, int64_t slot)
{
    const tbb_edition *last = &now->boards[now->count ? now->count - 1 : 0];
    return now->count && vde_board_first_slot(&last->draft.board) > slot ? last : NULL;
}

static bool have_same_channels(const vde_draft *a, const vde_draft *b)
{
    const vde_slot_map *one = &a->board.map, *other = &b->board.map;
    return a->duplex == b->duplex &&
           memcmp(one->channels, other->channels, sizeof one->channels) == 0 &&
           memcmp(one->logical, other->logical, sizeof one->logical) == 0;
}

static size_t allowed_pairs(const vde_draft *draft, tbb_share share, vde_allocatable *pairs)
{
    size_t all = vde_slot_map_pairs(&draft->board.map, draft->duplex, pairs), count = 0;
    for (size_t i = 0; i < all; i++)
        if (share.tdma_channels >> vde_slot_map_logical(&draft->board.map, pairs[i].data).tdma & 1)
            pairs[count++] = pairs[i];
    return count;
}

/* A logical channel's number means something only on its board, so no grant runs past a change of
 * the map, and the allocator then starts afresh. */
static size_t grant(tbb_manager *self, const tbb_edition *present, const tbb_edition *next,
                    const tbb_question *question, vde_grant *grants)
{
    if (!have_same_channels(&self->allocated, &present->draft)) {
        vde_allocator_destroy(self->allocator);
        self->allocator = vde_allocator_create();
        self->allocated = present->draft;
    }
    vde_allocatable pairs[VDE_MAX_PAIRS];
    vde_allocator_set_pairs(self->allocator, pairs,
                            allowed_pairs(&present->draft, self->now.share, pairs));
    int64_t end = vde_board_end_slot(&present->draft.board);
    if (next && vde_board_first_slot(&next->draft.board) <= end)
        end = have_same_channels(&present->draft, &next->draft)
                  ? vde_board_end_slot(&next->draft.board)
                  : vde_board_first_slot(&next->draft.board);
    size_t count = vde_allocator_review(self->allocator, question->slot, question->wants,
                                        question->want_count, grants);
    for (size_t i = 0; i < count; i++)
        grants[i].until = grants[i].until < end ? grants[i].until : end;
    return count;
}

static void add_board(tbb_answer *out, const tbb_edition *board)
{
    if (board)
        out->boards[out->board_count++] = (vde_board_edition){
            board->draft.station_id, board->version, board->payload, board->size};
}

static void remember(tbb_manager *self, const tbb_question *question, const tbb_answer *answer)
{
    self->slot = question->slot;
    self->access = answer->access;
    self->granted = answer->grant_count;
    self->waiting = question->want_count - answer->grant_count;
    for (size_t i = 0; i < answer->grant_count; i++) {
        for (size_t w = 0; w < question->want_count; w++)
            if (question->wants[w].ticket == answer->grants[i].ticket)
                self->holders[i] = question->wants[w];
        self->holders[i].held = answer->grants[i];
    }
}

void tbb_manager_answer(tbb_manager *self, const tbb_question *question, tbb_answer *out)
{
    const tbb_edition *present = in_force(&self->now, question->slot);
    const tbb_edition *next = next_after(&self->now, question->slot);
    *out = (tbb_answer){.board_frames = self->now.share.board_frames};
    if (present)
        out->grant_count = grant(self, present, next, question, out->grants);
    out->access =
        vde_allocator_control(self->allocator, question->random_slots, question->random_used);
    add_board(out, present);
    add_board(out, next);
    out->boards_differ = out->board_count != question->version_count;
    for (size_t i = 0; !out->boards_differ && i < out->board_count; i++)
        out->boards_differ = out->boards[i].version != question->versions[i];
    if (!out->boards_differ)
        out->board_count = 0;
    remember(self, question, out);
}

static json_t *holder_view(const vde_slot_map *map, const vde_want *holder)
{
    vde_logical data = vde_slot_map_logical(map, holder->held.data);
    return json_pack("{s:i, s:i, s:s, s:i, s:o, s:s, s:s, s:o}", "data", holder->held.data,
                     "signalling", holder->held.signalling, "leg", vde_leg_name(data.leg),
                     "tdma_channel", data.tdma, "ship",
                     holder->ship ? json_sprintf("%09u", holder->ship) : json_null(), "direction",
                     holder->from_ship ? "from_ship" : "to_ship", "priority",
                     msi_priority_name(holder->priority), "until",
                     json_time(vdes_slot_start(holder->held.until)));
}

json_t *tbb_manager_view(const tbb_manager *self, int64_t now)
{
    int64_t slot = vdes_slot_at(now);
    const tbb_edition *present = in_force(&self->now, slot);
    vde_allocatable pairs[VDE_MAX_PAIRS];
    size_t count = present ? allowed_pairs(&present->draft, self->now.share, pairs) : 0;
    json_t *grants = json_array();
    for (size_t i = 0; i < self->granted; i++)
        if (self->holders[i].held.until > slot)
            json_array_append_new(grants,
                                  holder_view(&self->allocated.board.map, &self->holders[i]));
    return json_pack(
        "{s:o, s:o, s:i, s:o, s:i, s:{s:b, s:i, s:i}}", "version",
        present ? json_integer(present->version) : json_null(), "asked_at",
        json_time(vdes_slot_start(self->slot)), "pairs", (int)count, "grants", grants, "waiting",
        (int)self->waiting, "access", "busy", self->access.system_status != 0, "selection_interval",
        self->access.selection_interval, "short_message_limit", self->access.short_message_limit);
}
