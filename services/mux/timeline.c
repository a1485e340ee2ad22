#include "services/mux/timeline.h"

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/forecast.h"
#include "proto/navdat/packet.h"
#include "services/mux/pass.h"

enum {
    MAX_FILES = 20000, /* the first in the order of sending */
    MAX_SENDINGS = 1000,
    MAX_UNFIT = 100,
    MAX_SLOTS = 1000,
};

typedef struct {
    db *store;
    const char *table;
    msi_forecast_item *items;
    int64_t *numbers;
    size_t count;
    json_t *sendings;
    int64_t to;
    int64_t busy; /* airtime before `to` */
} timeline;

/* Short files share frames, so theirs is a part of one. */
static int64_t airtime_of(const navdat_layout *layout, navdat_mode mode)
{
    int64_t bytes = layout->header_size + layout->body_size +
                    navdat_group_count(layout) * (NAVDAT_GROUP_OVERHEAD + NAVDAT_PACKET_OVERHEAD);
    int64_t frame_bytes = (int64_t)navdat_mode_frame_bytes(mode);
    return bytes <= frame_bytes
               ? NAVDAT_FRAME_NS * bytes / frame_bytes
               : pass_frames_left(layout, navdat_group_count(layout), mode) * NAVDAT_FRAME_NS;
}

static void load_files(timeline *self, const navdat_plan *plan)
{
    for (db_rows *row = db_query(self->store,
                                 "SELECT " PASS_LAYOUT_COLUMNS ", groups_sent, priority, turn,"
                                 " due_at, repeat_every, valid_until, passes FROM navdat_files"
                                 " WHERE stage = 'ready' ORDER BY priority, turn, due_at, number"
                                 " LIMIT ?",
                                 db_int(MAX_FILES));
         db_next(self->store, row); self->count++) {
        navdat_layout layout = pass_layout(row);
        int64_t whole = airtime_of(&layout, plan->mode), priority = db_column_int(row, 6);
        double sent = (double)db_column_int(row, 5) / navdat_group_count(&layout);
        self->numbers[self->count] = db_column_int(row, 0);
        self->items[self->count] =
            (msi_forecast_item){.rank = (int)(priority * LEDGER_TURN_COUNT + db_column_int(row, 7)),
                                .repeat_rank = (int)priority * LEDGER_TURN_COUNT + LEDGER_REPEAT,
                                .schedule = navdat_plan_schedule(plan, (msi_priority)priority),
                                .due_at = db_column_int(row, 8),
                                .left = (int64_t)((double)whole * (1 - sent)),
                                .whole = whole,
                                .repeat_every = db_column_int(row, 9),
                                .valid_until = db_column_int(row, 10),
                                .unsent = !db_column_int(row, 11)};
    }
}

static void load_messages(timeline *self, const navtex_plan *plan, int64_t from)
{
    static const msi_schedule AT_ONCE = {0};
    for (db_rows *row = db_query(self->store,
                                 "SELECT number, priority, turn, due_at, repeat_every, valid_until,"
                                 " passes, pairs, (SELECT ended_at FROM navtex_log AS log"
                                 " WHERE log.number = each.number AND outcome = 'on_air')"
                                 " FROM navtex_messages AS each WHERE serial NOTNULL"
                                 " AND done_at ISNULL AND bearer = ? AND due_at NOTNULL"
                                 " AND message NOTNULL ORDER BY number LIMIT ?",
                                 db_text(plan->bearer), db_int(MAX_FILES));
         db_next(self->store, row); self->count++) {
        int priority = (int)db_column_int(row, 1), turn = (int)db_column_int(row, 2);
        int repeat_rank = (priority > MSI_URGENCY ? MSI_PRIORITY_COUNT + priority : priority) *
                              LEDGER_TURN_COUNT +
                          LEDGER_REPEAT;
        int64_t whole = ((int64_t)plan->joining_pairs + db_column_int(row, 7)) * NBDP_PAIR_NS;
        int64_t every = db_column_int(row, 4), ends = db_column_int(row, 8);
        if (every && plan->schedule.count) /* it is counted from the start of a slot */
            every = every > 2 * NAVTEX_SLOT_NS ? every - NAVTEX_SLOT_NS : NAVTEX_SLOT_NS;
        self->numbers[self->count] = db_column_int(row, 0);
        self->items[self->count] = (msi_forecast_item){
            .rank = ends                    ? turn
                    : turn == LEDGER_REPEAT ? repeat_rank
                                            : priority * LEDGER_TURN_COUNT + turn,
            .repeat_rank = repeat_rank,
            .schedule = ends || (priority <= MSI_URGENCY && turn != LEDGER_REPEAT)
                            ? &AT_ONCE
                            : &plan->schedule,
            .repeat_schedule = &plan->schedule,
            .due_at = db_column_int(row, 3),
            .left = !ends         ? whole
                    : ends > from ? ends - from
                                  : 1,
            .whole = whole,
            .repeat_every = every,
            .valid_until = db_column_int(row, 5),
            .unbroken = true,
            .unsent = !db_column_int(row, 6)};
    }
}

/* {message, subject, priority} with the members of `more`, which it takes. */
static json_t *describe(const timeline *self, const msi_forecast_item *item, json_t *more)
{
    char *sql = mem_printf("SELECT message, coalesce(nullif(terms ->> 'subject', ''),"
                           " terms ->> 'name') AS subject, terms ->> 'priority' AS priority"
                           " FROM %s WHERE number = ?",
                           self->table);
    json_t *view = db_object(self->store, sql, db_int(self->numbers[item - self->items]));
    free(sql);
    json_object_update_new(view, more);
    return view;
}

static bool add_sending(void *context, const msi_forecast_item *item, int64_t start, int64_t end)
{
    timeline *self = context;
    if (json_array_size(self->sendings) == MAX_SENDINGS)
        return false;
    self->busy += (end < self->to ? end : self->to) - start;
    json_t *span =
        json_pack("{s:s, s:o, s:o}", "turn", ledger_turn_name(item->rank % LEDGER_TURN_COUNT),
                  "start", json_time(start), "end", json_time(end));
    json_array_append_new(self->sendings, describe(self, item, span));
    return true;
}

static json_t *list_unfit(const timeline *self, int64_t from)
{
    json_t *unfit = json_array();
    for (size_t i = 0; i < self->count && json_array_size(unfit) < MAX_UNFIT; i++) {
        const msi_forecast_item *item = &self->items[i];
        if (!item->unfit)
            continue;
        bool alone =
            msi_schedule_finish(item->schedule, from, NAVDAT_FRAME_NS, item->left / NAVDAT_FRAME_NS,
                                item->valid_until) > item->valid_until;
        json_t *why = json_pack("{s:o, s:s}", "valid_until", json_time(item->valid_until), "reason",
                                alone ? "it is too long for the airtime that is left"
                                      : "other traffic goes first");
        json_array_append_new(unfit, describe(self, item, why));
    }
    return unfit;
}

static json_t *list_slots(const msi_schedule *schedule, int64_t from, int64_t to)
{
    if (!schedule->count)
        return json_null();
    json_t *slots = json_array();
    for (int64_t start, end = from; json_array_size(slots) < MAX_SLOTS;) {
        msi_schedule_slot(schedule, end, &start, &end);
        if (start >= to)
            break;
        json_array_append_new(
            slots, json_pack("{s:o, s:o}", "start", json_time(start), "end", json_time(end)));
    }
    return slots;
}

static timeline begin(db *store, const char *table, int64_t to)
{
    return (timeline){store,
                      table,
                      mem_alloc(MAX_FILES, sizeof(msi_forecast_item)),
                      mem_alloc(MAX_FILES, sizeof(int64_t)),
                      .sendings = json_array(),
                      .to = to};
}

static json_t *finish(timeline *self, const char *bearer, const msi_schedule *schedule,
                      int64_t from)
{
    int64_t until = msi_forecast(self->items, self->count, from, self->to, add_sending, self);
    double load = until > from ? (double)self->busy / (double)(until - from) : 1;
    json_t *view = json_pack("{s:s, s:o, s:o, s:o, s:o, s:o}", "bearer", bearer, "slots",
                             list_slots(schedule, from, self->to), "sendings", self->sendings,
                             "unfit", list_unfit(self, from), "load", json_rounded(load, 4),
                             "complete_until", json_time(until < self->to ? until : 0));
    free(self->numbers);
    free(self->items);
    return view;
}

json_t *timeline_navdat(db *store, const navdat_plan *plan, int64_t from, int64_t to)
{
    timeline self = begin(store, "navdat_files", to);
    load_files(&self, plan);
    return finish(&self, NAVDAT_BEARER, &plan->schedule, from);
}

json_t *timeline_navtex(db *store, const navtex_plan *plan, int64_t from, int64_t to)
{
    timeline self = begin(store, "navtex_messages", to);
    load_messages(&self, plan, from);
    return finish(&self, plan->bearer, &plan->schedule, from);
}

json_t *timeline_slot(const msi_schedule *schedule, int64_t now)
{
    int64_t start, end;
    msi_schedule_slot(schedule, now, &start, &end);
    return schedule->count
               ? json_pack("{s:o, s:o}", "start", json_time(start), "end", json_time(end))
               : json_null();
}
