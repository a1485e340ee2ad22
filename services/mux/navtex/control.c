/* What operators see and set of the NAVTEX channels. */
#include "common/service/page.h"
#include "common/service/settings.h"
#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "services/mux/announce.h"
#include "services/mux/navtex/desk.h"
#include "services/mux/timeline.h"

static const char *const CHANGEABLE[] = {"enabled", "letter", "schedule", "power_watts", NULL};

/* Those that have a number: the one on the air, those that are due, then the rest. */
static json_t *list_messages(db *store, const navtex_plan *plan, int64_t limit, int64_t now)
{
    return db_objects(
        store,
        "SELECT message, printf('%s%s%02d', char(?2), subject, serial) AS header,"
        " coalesce(nullif(terms ->> 'subject', ''), terms ->> 'name') AS subject,"
        " terms ->> 'priority' AS priority,"
        " json_array('first', 'first', 'retry', 'repeat') ->> turn AS turn,"
        " due_at AS \"due_at:time\", due_at NOTNULL AS \"pending:bool\", passes AS times_sent,"
        " id NOTNULL AS \"under_way:bool\", round(pairs * ?4 / 1e9, 1) AS airtime,"
        " coalesce(round(min(1, max(0, 1.0 * (?3 - started_at) / (ended_at - started_at))), 3), 0)"
        " AS progress FROM navtex_messages AS each LEFT JOIN navtex_log INDEXED BY navtex_on_air"
        " ON navtex_log.number = each.number AND outcome = 'on_air'"
        " WHERE serial NOTNULL AND done_at ISNULL AND each.bearer = ?1"
        " AND (message NOTNULL OR id NOTNULL)"
        " ORDER BY id ISNULL, due_at ISNULL, max(due_at, ?3), each.priority > 0,"
        " each.turn = 3, iif(each.turn = 3, due_at, each.priority > 1), carried_at NULLS LAST,"
        " each.priority, each.turn, due_at, each.number LIMIT ?5",
        db_text(plan->bearer), db_int(plan->letter), db_int(now), db_int(NBDP_PAIR_NS),
        db_int(limit));
}

static json_t *channel_view(const navtex_desk *self, const config *live, int index, int64_t limit,
                            int64_t now)
{
    navtex_plan plan = navtex_plan_read(live, index);
    const navtex_sender *sender = &self->channels[index].sender;
    return json_pack("{s:s, s:f, s:o, s:{s:s, s:b, s:b, s:o}, s:o}", "id", plan.bearer,
                     "frequency_khz", NAVTEX_CHANNELS[index].centre_hz / 1000, "settings",
                     settings_json(live, (settings_group){plan.bearer, CHANGEABLE}), "status",
                     "state", sender->state, "ready", sender_is_ready(sender, &plan, now),
                     "carrying_over", sender->carrying_over, "slot",
                     timeline_slot(&plan.schedule, now), "messages",
                     list_messages(self->owner->store, &plan, limit, now));
}

static bool get_channels(void *context, request *asked, sc_error *err)
{
    const navtex_desk *self = context;
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    config *live = settings_load(self->owner->store, self->owner->settings);
    json_t *channels = json_array();
    for (int i = 0; i < NAVTEX_CHANNEL_COUNT; i++)
        json_array_append_new(channels, channel_view(self, live, i, wanted.limit, asked->now));
    config_destroy(live);
    return envelope_set_body(asked->reply, json_pack("{s:o}", "channels", channels));
}

static bool set_channel(void *context, request *asked, sc_error *err)
{
    const navtex_desk *self = context;
    const char *id = json_text(asked->body, "id");
    int index = navtex_channel_index(id);
    if (index < 0)
        return error_set(err, ERROR_NOT_FOUND, "id",
                         "there is no channel \"%s\"; they are navtex, navtex-490 and navtex-4209",
                         id);
    if (!settings_command(self->owner->store, self->owner->settings,
                          (settings_group){id, CHANGEABLE}, asked, err))
        return false;
    announce_settings(self->owner, id, asked->now);
    config *live = settings_load(self->owner->store, self->owner->settings);
    envelope_set_body(asked->reply,
                      channel_view(self, live, index, PAGE_DEFAULT_LIMIT, asked->now));
    config_destroy(live);
    return true;
}

static bool list_sendings(void *context, request *asked, sc_error *err)
{
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    json_t *rows =
        db_objects(((navtex_desk *)context)->owner->store,
                   "SELECT id AS cursor, navtex_log.bearer, header, message, site,"
                   " started_at AS \"started_at:time\", ended_at AS \"ended_at:time\","
                   " outcome, reason, heard_at AS \"heard_at:time\","
                   " round(error_rate, 5) AS character_error_rate, terms ->> 'text' AS text"
                   " FROM navtex_log JOIN navtex_messages USING (number)"
                   " WHERE id < ? ORDER BY id DESC LIMIT ? + 1",
                   db_int(wanted.before), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "sendings", rows));
}

const command NAVTEX_COMMANDS[] = {
    {BUS_NAVTEX_GET, get_channels, .writes = false},
    {BUS_NAVTEX_SET, set_channel, .writes = true},
    {BUS_NAVTEX_LOG, list_sendings, .writes = false},
    {0},
};
