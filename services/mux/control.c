/* What operators see and set of the NAVDAT bearer. */
#include <string.h>

#include "common/service/page.h"
#include "common/service/settings.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "services/mux/announce.h"
#include "services/mux/mux.h"
#include "services/mux/pass.h"
#include "services/mux/timeline.h"

static const settings_group CHANGEABLE = {
    "navdat", (const char *const[]){"bandwidth", "qam", "code_rate", "tis_qam", "schedule", NULL}};

void mux_read_plans(mux *self)
{
    config *live = settings_load(self->owner->store, self->owner->settings);
    if (db_check(self->owner->store, NULL)) {
        self->plan = navdat_plan_read(live);
        desk_read_plans(&self->navtex, live);
    }
    config_destroy(live);
}

static bool get_bearer(void *context, request *asked, sc_error *err)
{
    (void)err;
    const mux *self = context;
    db *store = self->owner->store;
    config *live = settings_load(store, self->owner->settings);
    navdat_plan plan = navdat_plan_read(live);
    int64_t waiting =
        db_number(store,
                  "SELECT count(*) FROM navdat_files WHERE stage IN ('unbuilt', 'ready')"
                  " AND due_at <= ? AND bearer = 'navdat'",
                  db_int(asked->now));
    /* As in M.2010-1 Annex 3, Table 4. */
    int64_t rate = ((int64_t)navdat_mode_info_bits(plan.mode) - 16) * NS_PER_S / NAVDAT_FRAME_NS;
    json_t *status =
        json_pack("{s:s, s:I, s:I, s:i, s:o}", "state", self->air.state, "files_due",
                  (json_int_t)waiting, "bit_rate", (json_int_t)rate, "transmitter_id",
                  (int)plan.transmitter_id, "slot", timeline_slot(&plan.schedule, asked->now));
    envelope_set_body(asked->reply, json_pack("{s:o, s:o}", "settings",
                                              settings_json(live, CHANGEABLE), "status", status));
    config_destroy(live);
    return true;
}

static bool set_bearer(void *context, request *asked, sc_error *err)
{
    const mux *self = context;
    if (!settings_command(self->owner->store, self->owner->settings, CHANGEABLE, asked, err))
        return false;
    if (!json_flag(asked->body, "check_only"))
        announce_settings(self->owner, NAVDAT_BEARER, asked->now);
    return get_bearer(context, asked, err);
}

static json_t *queue_entry(db_rows *row, navdat_mode mode)
{
    navdat_layout layout = pass_layout(row);
    uint32_t count = navdat_group_count(&layout), sent = (uint32_t)db_column_int(row, 5);
    int64_t left = pass_frames_left(&layout, count - sent, mode) * NAVDAT_FRAME_NS;
    return json_pack("{s:s, s:s, s:s, s:s, s:s, s:s, s:o, s:b, s:o, s:o}", "subject",
                     db_column_text(row, 12), "message", db_column_text(row, 6), "name",
                     db_column_text(row, 7), "bearer", NAVDAT_BEARER, "priority",
                     msi_priority_name((msi_priority)db_column_int(row, 8)), "turn",
                     ledger_turn_name((ledger_turn)db_column_int(row, 9)), "due_at",
                     json_time(db_column_int(row, 10)), "under_way", (int)db_column_int(row, 11),
                     "progress", json_rounded((double)sent / count, 3), "airtime_left",
                     json_rounded((double)left / NS_PER_S, 1));
}

#define QUEUE_SELECT                                                                          \
    "SELECT " PASS_LAYOUT_COLUMNS ", groups_sent, message, terms ->> 'name', priority, turn," \
    " due_at, under_way, terms ->> 'subject' FROM navdat_files WHERE stage = 'ready'"

static bool list_queue(void *context, request *asked, sc_error *err)
{
    static const char *const DUE_THEN_LATER[] = {
        QUEUE_SELECT " AND due_at <= ? ORDER BY priority, turn, due_at, number LIMIT ?",
        QUEUE_SELECT " AND due_at > ? ORDER BY due_at LIMIT ?",
    };
    const mux *self = context;
    db *store = self->owner->store;
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    json_t *queue = json_array();
    for (size_t i = 0; i < 2; i++)
        for (db_rows *row = db_query(store, DUE_THEN_LATER[i], db_int(asked->now),
                                     db_int(wanted.limit - (int64_t)json_array_size(queue)));
             db_next(store, row);)
            json_array_append_new(queue, queue_entry(row, self->plan.mode));
    return envelope_set_body(asked->reply, json_pack("{s:o}", "queue", queue));
}

static bool get_schedule(void *context, request *asked, sc_error *err)
{
    mux *self = context;
    mux_read_plans(self); /* settings may have changed since the last frame */
    const char *text = json_text(asked->body, "for");
    int64_t length = NS_PER_HOUR, from = framer_instant(&self->plan, asked->now);
    if (text[0] &&
        (!utc_parse_duration(text, &length) || length < NS_PER_S || length > 7 * NS_PER_DAY))
        return error_set(err, ERROR_INVALID, "for",
                         "for must be a duration from 1s to 7d, like 6h, not \"%s\"", text);
    db *store = self->owner->store;
    json_t *bearers = json_pack("[o]", timeline_navdat(store, &self->plan, from, from + length));
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        json_array_append_new(
            bearers, timeline_navtex(store, &self->navtex.channels[i].plan, from, from + length));
    return envelope_set_body(asked->reply,
                             json_pack("{s:o, s:o, s:o}", "start", json_time(from), "end",
                                       json_time(from + length), "bearers", bearers));
}

const command MUX_COMMANDS[] = {
    {BUS_SCHEDULE_GET, get_schedule, .writes = false},
    {BUS_NAVDAT_GET, get_bearer, .writes = false},
    {BUS_NAVDAT_SET, set_bearer, .writes = true},
    {BUS_NAVDAT_QUEUE, list_queue, .writes = false},
    {0},
};
