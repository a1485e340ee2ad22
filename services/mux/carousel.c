#include "services/mux/carousel.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "services/mux/pass.h"

#define OUTCOME_TIMEOUT (2 * NS_PER_S) /* after a frame's end */
#define CLOCK_STEP NS_PER_MINUTE       /* no frame is issued this far ahead */
#define STILL_OPEN INT64_MAX

/* A group that is in frames whose outcome is not yet known. */
typedef struct {
    navdat_ticket ticket;
    msi_priority lane;
    int64_t first_frame;
    int64_t last_frame; /* STILL_OPEN while the packer holds the rest */
} flight;

typedef struct {
    int64_t emit_at;
    enum {
        AWAITED,
        EMITTED,
        LOST
    } outcome;
} issued_frame;

struct carousel {
    db *store;
    uint64_t losses; /* of the store, when this state was made */
    navdat_packer *packer;
    pass *passes;
    flight *flights;
    size_t flight_count;
    issued_frame *frames; /* oldest first */
    size_t frame_count;
    /* The frame being filled, or else the last one: */
    const navdat_plan *plan;
    int64_t emit_at;
    msi_priority lowest;
};

static pass *find_pass(const carousel *self, int64_t number)
{
    pass *each = self->passes;
    while (each && each->number != number)
        each = each->next;
    return each;
}

/* The number of the file that a lane should take its next group from, or 0. Only turns before
 * `turn_limit` are tried. */
static int64_t next_file(const carousel *self, const navdat_plan *plan, int64_t emit_at,
                         msi_priority lane, int turn_limit)
{
    for (int turn = 0; turn < turn_limit; turn++) {
        for (db_rows *row = db_query(self->store,
                                     "SELECT " PASS_LAYOUT_COLUMNS ", groups_sent, valid_until"
                                     " FROM navdat_files WHERE stage = 'ready' AND priority = ?"
                                     " AND turn = ? AND due_at <= ? ORDER BY due_at, number",
                                     db_int(lane), db_int(turn), db_int(emit_at));
             db_next(self->store, row);) {
            int64_t number = db_column_int(row, 0), valid_until = db_column_int(row, 6);
            navdat_layout layout = pass_layout(row);
            const pass *open = find_pass(self, number);
            uint32_t groups = open ? open->unissued
                                   : navdat_group_count(&layout) - (uint32_t)db_column_int(row, 5);
            if (groups && navdat_plan_finish(plan, lane, emit_at,
                                             pass_frames_left(&layout, groups, plan->mode),
                                             valid_until) <= valid_until) {
                db_finish(row);
                return number;
            }
        }
    }
    return 0;
}

/* A whole file is checked as a pass starts and as it ends; between, only that it can be read. */
static bool is_sound(const carousel *self, int64_t number)
{
    bool starting = db_number(
        self->store, "SELECT NOT under_way FROM navdat_files WHERE number = ?", db_int(number));
    return ledger_verify(self->store, number, starting, self->emit_at);
}

static bool supply_group(void *context, msi_priority lane, navdat_outgoing *group)
{
    carousel *self = context;
    int64_t number;
    do
        number = lane <= self->lowest
                     ? next_file(self, self->plan, self->emit_at, lane, LEDGER_TURN_COUNT)
                     : 0;
    while (number && !is_sound(self, number));
    pass *open = find_pass(self, number);
    if (number && !open && (open = pass_open(self->store, number))) {
        open->next = self->passes;
        self->passes = open;
    }
    return open && pass_issue(open, self->store, group);
}

static void forget_everything(carousel *self)
{
    while (self->passes) {
        pass *first = self->passes;
        self->passes = first->next;
        pass_close(first);
    }
    navdat_packer_destroy(self->packer);
    free(self->flights);
    free(self->frames);
    *self = (carousel){.store = self->store};
}

static void restart_if_stale(carousel *self)
{
    if (self->packer && self->losses == db_losses(self->store))
        return;
    forget_everything(self);
    self->losses = db_losses(self->store);
    self->packer = navdat_packer_create(supply_group, self);
}

carousel *carousel_create(db *store)
{
    carousel *self = mem_alloc(1, sizeof *self);
    self->store = store;
    return self;
}

void carousel_destroy(carousel *self)
{
    if (self)
        forget_everything(self);
    free(self);
}

static void remove_flight(carousel *self, size_t index)
{
    flight *gone = &self->flights[index];
    memmove(gone, gone + 1, (--self->flight_count - index) * sizeof *gone);
}

/* The index of a lane's flight that is still open, or flight_count. */
static size_t open_flight(const carousel *self, msi_priority lane)
{
    size_t i = 0;
    while (i < self->flight_count &&
           (self->flights[i].lane != lane || self->flights[i].last_frame != STILL_OPEN))
        i++;
    return i;
}

/* Takes back the group that a lane holds, to be sent from its start later. */
static void abandon_lane(carousel *self, msi_priority lane)
{
    navdat_ticket held;
    if (!navdat_packer_holds(self->packer, lane, &held))
        return;
    navdat_packer_abandon(self->packer, lane);
    pass_recall(find_pass(self, held.file), held.index);
    size_t index = open_flight(self, lane);
    if (index < self->flight_count)
        remove_flight(self, index);
}

/* Whether the group that a lane holds may go on in the frame at `emit_at`. It may not after a
 * silence, which a receiver need not bridge, nor keep a new message waiting behind a repeat. */
static bool may_continue(const carousel *self, const navdat_plan *plan, int64_t emit_at,
                         msi_priority lane, int64_t number)
{
    int64_t turn_after = db_number(self->store,
                                   "SELECT turn + 1 FROM navdat_files"
                                   " WHERE number = ? AND stage = 'ready' AND valid_until >= ?",
                                   db_int(number), db_int(emit_at + NAVDAT_FRAME_NS));
    return emit_at == self->emit_at + NAVDAT_FRAME_NS && turn_after &&
           !next_file(self, plan, emit_at, lane, (int)turn_after - 1);
}

/* Closes the passes that have nothing in flight; the store has all that they know. */
static void close_idle_passes(carousel *self)
{
    for (pass **link = &self->passes; *link;) {
        pass *each = *link;
        if (each->unissued == each->unsent) {
            *link = each->next;
            pass_close(each);
        } else {
            link = &each->next;
        }
    }
}

bool carousel_wants(carousel *self, const navdat_plan *plan, int64_t emit_at, msi_priority *highest)
{
    restart_if_stale(self);
    bool wanted = false;
    for (int lane = MSI_ROUTINE; lane >= MSI_DISTRESS; lane--) {
        navdat_ticket held;
        if (navdat_packer_holds(self->packer, lane, &held) &&
            !may_continue(self, plan, emit_at, lane, held.file))
            abandon_lane(self, lane);
        if (navdat_packer_holds(self->packer, lane, NULL) ||
            next_file(self, plan, emit_at, lane, LEDGER_TURN_COUNT)) {
            *highest = lane;
            wanted = true;
        }
    }
    close_idle_passes(self);
    return wanted;
}

static void track_piece(carousel *self, const navdat_piece *piece)
{
    if (piece->first) {
        self->flights = mem_resize(self->flights, self->flight_count + 1, sizeof *self->flights);
        self->flights[self->flight_count++] =
            (flight){piece->ticket, piece->lane, self->emit_at, STILL_OPEN};
    }
    if (piece->last)
        self->flights[open_flight(self, piece->lane)].last_frame = self->emit_at;
}

bool carousel_fill(carousel *self, const navdat_plan *plan, int64_t emit_at, msi_priority lowest,
                   uint8_t *data)
{
    msi_priority highest;
    if (!carousel_wants(self, plan, emit_at, &highest))
        return false;
    for (int lane = (int)lowest + 1; lane < MSI_PRIORITY_COUNT; lane++)
        abandon_lane(self, lane);
    self->plan = plan;
    self->emit_at = emit_at;
    self->lowest = lowest;
    navdat_manifest manifest;
    if (!navdat_packer_execute(self->packer, plan->mode, data, &manifest))
        return false;
    for (size_t i = 0; i < manifest.count; i++)
        track_piece(self, &manifest.pieces[i]);
    self->frames = mem_resize(self->frames, self->frame_count + 1, sizeof *self->frames);
    self->frames[self->frame_count++] = (issued_frame){emit_at, AWAITED};
    return true;
}

/* Recalls every group that may have had a piece in a lost frame. */
static void settle_lost(carousel *self, int64_t emit_at)
{
    for (size_t i = self->flight_count; i--;) {
        flight each = self->flights[i];
        if (each.first_frame > emit_at || each.last_frame < emit_at)
            continue;
        if (each.last_frame == STILL_OPEN) {
            abandon_lane(self, each.lane);
        } else {
            pass_recall(find_pass(self, each.ticket.file), each.ticket.index);
            remove_flight(self, i);
        }
    }
}

/* Every earlier frame is settled, so a group that ends in this one went out whole. */
static void settle_emitted(carousel *self, const navdat_plan *plan, int64_t emit_at)
{
    for (size_t i = 0; i < self->flight_count;) {
        flight each = self->flights[i];
        if (each.first_frame == emit_at)
            ledger_on_air(self->store, each.ticket.file, emit_at);
        if (each.last_frame != emit_at) {
            i++;
            continue;
        }
        pass *open = find_pass(self, each.ticket.file);
        pass_mark_sent(open, self->store, each.ticket.index);
        if (!open->unsent)
            ledger_sent(self->store, open->number, plan, emit_at + NAVDAT_FRAME_NS);
        remove_flight(self, i);
    }
}

static void settle_in_order(carousel *self, const navdat_plan *plan)
{
    while (self->frame_count && self->frames[0].outcome != AWAITED) {
        if (self->frames[0].outcome == EMITTED)
            settle_emitted(self, plan, self->frames[0].emit_at);
        else
            settle_lost(self, self->frames[0].emit_at);
        memmove(self->frames, self->frames + 1, --self->frame_count * sizeof *self->frames);
    }
    close_idle_passes(self);
}

void carousel_take_outcome(carousel *self, const navdat_plan *plan, int64_t emit_at, bool emitted)
{
    restart_if_stale(self);
    for (size_t i = 0; i < self->frame_count; i++)
        if (self->frames[i].emit_at == emit_at && self->frames[i].outcome == AWAITED)
            self->frames[i].outcome = emitted ? EMITTED : LOST;
    settle_in_order(self, plan);
}

void carousel_give_up_waiting(carousel *self, const navdat_plan *plan, int64_t now)
{
    restart_if_stale(self);
    for (size_t i = 0; i < self->frame_count; i++) {
        issued_frame *each = &self->frames[i];
        if (each->outcome == AWAITED && (now > each->emit_at + NAVDAT_FRAME_NS + OUTCOME_TIMEOUT ||
                                         now < each->emit_at - CLOCK_STEP))
            each->outcome = LOST;
    }
    settle_in_order(self, plan);
}
