#include "services/ingest/deliveries.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/sha256.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "proto/bus/vdes.h"
#include "proto/msi/priority.h"
#include "proto/station/channels.h"
#include "proto/station/navdat_plan.h"
#include "services/ingest/bearers.h"
#include "services/ingest/history.h"
#include "services/ingest/telegraph.h"
#include "services/ingest/vhf.h"

/* What each report does. ?1 is the message, ?2 the bearer, ?3 the time, ?4 the detail. */
static const struct {
    const char *state;
    const char *sql;
} TRANSITIONS[] = {
    {"on_air",
     "UPDATE deliveries SET on_air_at = ?3, state = iif(state = 'queued', 'on_air', state)"
     " WHERE message = ?1 AND bearer = ?2 AND on_air_at IS NULL"},
    {"sent", "UPDATE deliveries SET times_sent = times_sent + 1, sent_at = coalesce(sent_at, ?3),"
             " state = iif(state = 'confirmed', state, 'sent'), reason = NULL"
             " WHERE message = ?1 AND bearer = ?2"},
    {"confirmed", "UPDATE deliveries SET times_heard = times_heard + 1, state = 'confirmed',"
                  " confirmed_at = coalesce(confirmed_at, ?3), proof = coalesce(proof, ?4),"
                  " reason = NULL WHERE message = ?1 AND bearer = ?2"},
    {"failed", "UPDATE deliveries SET state = 'failed', reason = ?4 ->> 'reason'"
               " WHERE message = ?1 AND bearer = ?2 AND state IN ('queued', 'on_air')"},
    {0},
};

json_t *deliveries_orders(db *store, int64_t message, int64_t now)
{
    json_t *orders =
        db_objects(store,
                   "SELECT messages.id AS message, revision, each.value AS bearer, name,"
                   " air_type AS content_type, subject, priority, address AS \"address:json\","
                   " air_sha256 AS sha256, air_size AS size, air_packed_size AS packed_size,"
                   " encrypt AS \"encrypt:bool\", max(?2, coalesce(starts_at, 0)) AS issued,"
                   " valid_until, repeat_every"
                   " FROM messages, json_each(bearers) AS each WHERE seq = ?1",
                   db_int(message), db_int(now));
    for (size_t i = 0; i < json_array_size(orders); i++) {
        json_t *order = json_array_get(orders, i);
        if (navtex_channel_index(json_text(order, "bearer")) >= 0)
            telegraph_complete(store, message, order);
        if (strcmp(json_text(order, "bearer"), ASM_BEARER) == 0)
            vhf_complete(store, message, order);
    }
    return orders;
}

/* With no bearers named, a text warning for all ships goes on NAVTEX too, if it can. */
static void choose_bearers(const service *self, int64_t message, int64_t now)
{
    if (!db_number(self->store,
                   "UPDATE messages SET bearer_note = NULL, bearers = iif(?2 AND NOT encrypt"
                   " AND (priority != 'routine' OR format = 'navtex') AND format != 'file'"
                   " AND air_type = 'text/plain' AND address -> 'mmsi' = '[]'"
                   " AND address -> 'group' = '[]', '[\"navdat\",\"navtex\"]', '[\"navdat\"]')"
                   " WHERE seq = ?1 AND NOT bearers_given RETURNING bearers != '[\"navdat\"]'",
                   db_int(message), db_int(config_flag(self->settings, "navtex.by_default"))))
        return;
    json_t *orders = deliveries_orders(self->store, message, now);
    sc_error why = {0};
    if (!bearers_admit(self, json_array_get(orders, 1), &(int64_t){0}, &why))
        db_run(self->store,
               "UPDATE messages SET bearers = '[\"navdat\"]',"
               " bearer_note = 'it goes on NAVDAT alone: ' || ? WHERE seq = ?",
               db_text(why.text), db_int(message));
    json_decref(orders);
}

/* A feed names one set of bearers for all its warnings, and some of those give no position. */
static void spare_asm(db *store, int64_t message)
{
    db_run(
        store,
        "UPDATE messages SET bearers = (SELECT json_group_array(value) FROM json_each(bearers)"
        " WHERE value != 'asm'), bearer_note = 'it does not go on ASM, since it gives no position'"
        " WHERE seq = ? AND south ISNULL AND bearers LIKE '%,\"asm\"%'",
        db_int(message));
}

bool deliveries_settle(const service *self, int64_t message, int64_t now, int64_t *on_navdat,
                       sc_error *err)
{
    choose_bearers(self, message, now);
    spare_asm(self->store, message);
    json_t *orders = deliveries_orders(self->store, message, now);
    bool ok = true;
    *on_navdat = 0;
    for (size_t i = 0; ok && i < json_array_size(orders); i++) {
        int64_t airtime = 0;
        ok = bearers_admit(self, json_array_get(orders, i), &airtime, err);
        if (strcmp(json_text(json_array_get(orders, i), "bearer"), NAVDAT_BEARER) == 0)
            *on_navdat = airtime;
    }
    json_decref(orders);
    return ok;
}

void deliveries_order(const service *self, int64_t message, int64_t now)
{
    vhf_reserve_link(self->store, message);
    json_t *orders = deliveries_orders(self->store, message, now), *order;
    size_t index;
    json_array_foreach (orders, index, order) {
        /* Even if it no longer seems to fit, the bearer's settings may yet change. */
        int64_t airtime = 0;
        bearers_admit(self, order, &airtime, &(sc_error){0});
        const char *text = json_text(order, "text");
        char printed[SHA256_HEX_SIZE];
        sha256_hex(text, strlen(text), printed);
        db_run(self->store,
               "INSERT OR REPLACE INTO deliveries (message, bearer, state, airtime, expected)"
               " VALUES (?, ?, 'queued', ?, ?)",
               db_int(message), db_text(json_text(order, "bearer")), db_int(airtime),
               db_text(text[0] ? printed : json_text(order, "sha256")));
        json_object_del(order, "changes");
        outbox_add(self->store, now, BUS_DELIVERY_ORDERED, json_incref(order));
    }
    json_decref(orders);
}

void deliveries_repeat(db *store, int64_t message, int64_t now)
{
    json_t *orders = deliveries_orders(store, message, now), *order;
    size_t index;
    json_array_foreach (orders, index, order)
        outbox_add(store, now, BUS_DELIVERY_REPEATED, json_incref(order));
    json_decref(orders);
}

void deliveries_withdraw(db *store, int64_t message, const char *state, const char *reason,
                         int64_t now)
{
    vhf_release_link(store, message, now);
    json_t *stopped =
        db_objects(store,
                   "UPDATE deliveries SET state = ?1, reason = ?2 WHERE message = ?3"
                   " AND state IN ('queued', 'on_air') AND ?1 NOTNULL RETURNING bearer",
                   db_text(state), db_text(reason), db_int(message));
    json_t *all = db_objects(store,
                             "SELECT id AS message, bearer FROM deliveries"
                             " JOIN messages ON seq = message WHERE message = ?",
                             db_int(message));
    json_t *detail = json_pack("{s:s?}", "reason", reason), *each;
    size_t index;
    json_array_foreach (stopped, index, each)
        history_add(store, (history_entry){message, now, state, .bearer = json_text(each, "bearer"),
                                           .detail = detail});
    json_array_foreach (all, index, each)
        outbox_add(store, now, BUS_DELIVERY_WITHDRAWN, json_incref(each));
    json_decref(detail);
    json_decref(all);
    json_decref(stopped);
}

/* The last guard against a false "confirmed": what was heard must be what was to be sent. Where
 * the proof has no hash of the content, mux has matched the whole file or counted the errors. */
static bool proves(db *store, history_entry heard)
{
    if (json_is_null(json_object_get(heard.detail, "sha256")))
        return json_text(heard.detail, "file_sha256")[0];
    return db_number(store, "SELECT expected = ? FROM deliveries WHERE message = ? AND bearer = ?",
                     db_text(json_text(heard.detail, "sha256")), db_int(heard.message),
                     db_text(heard.bearer));
}

static void count_reports(const char *bearer, const char *state, double amount)
{
    char counter[96];
    snprintf(counter, sizeof counter, "delivery_reports_total{bearer=\"%s\",state=\"%s\"}", bearer,
             state);
    metrics_count(counter, amount);
}

void deliveries_open_metrics(void)
{
    for (size_t i = 0; TRANSITIONS[i].state; i++) {
        count_reports(NAVDAT_BEARER, TRANSITIONS[i].state, 0);
        count_reports(VDE_BEARER, TRANSITIONS[i].state, 0);
        count_reports(ASM_BEARER, TRANSITIONS[i].state, 0);
        for (int channel = 0; channel < NAVTEX_CHANNEL_COUNT; channel++)
            count_reports(NAVTEX_CHANNELS[channel].name, TRANSITIONS[i].state, 0);
    }
    for (int i = 0; i <= MSI_ROUTINE; i++)
        metrics_observe("time_to_air_seconds", "priority", msi_priority_name((msi_priority)i), NAN);
}

/* Each message counts once, whatever its bearers and revisions. */
static void observe_time_to_air(db *store, int64_t message, int64_t time)
{
    json_t *first = db_object(store,
                              "SELECT priority, max(0, ?2 - max(submitted_at,"
                              " coalesce(starts_at, 0))) AS wait FROM messages WHERE seq = ?1"
                              " AND NOT EXISTS (SELECT 1 FROM history WHERE message = ?1"
                              " AND event = 'on_air')",
                              db_int(message), db_int(time));
    if (json_is_object(first))
        metrics_observe("time_to_air_seconds", "priority", json_text(first, "priority"),
                        (double)json_int(first, "wait") / NS_PER_S);
    json_decref(first);
}

void deliveries_take_report(void *context, const json_t *report, int64_t time)
{
    (void)time;
    db *store = ((service *)context)->store;
    const char *id = json_text(report, "message"), *state = json_text(report, "state");
    history_entry entry = {
        .message = db_number(store, "SELECT seq FROM messages WHERE id = ?", db_text(id)),
        .time = json_int(report, "time"),
        .event = state,
        .bearer = json_text(report, "bearer"),
        .site = json_text_or(report, "site", NULL),
        .detail = json_object_get(report, "detail"),
    };
    /* What an earlier revision did is on record, but says nothing of the present one. */
    if (db_number(store, "SELECT revision != ? FROM messages WHERE seq = ?",
                  db_int(json_int(report, "revision")), db_int(entry.message))) {
        json_t *detail = json_pack("{s:I}", "revision", (json_int_t)json_int(report, "revision"));
        json_object_update(detail, (json_t *)entry.detail);
        entry.detail = detail;
        history_add(store, entry);
        json_decref(detail);
        return;
    }
    if (strcmp(state, "confirmed") == 0 && !proves(store, entry)) {
        log_error("delivery.proof_refused", "{s:O}", "report", report);
        return;
    }
    size_t row = 0;
    while (TRANSITIONS[row].state && strcmp(TRANSITIONS[row].state, state) != 0)
        row++;
    if (!TRANSITIONS[row].state ||
        !db_run(store, TRANSITIONS[row].sql, db_int(entry.message), db_text(entry.bearer),
                db_int(entry.time), db_json(entry.detail)))
        return;
    db_run(store, "UPDATE deliveries SET number = ?, header = ? WHERE message = ? AND bearer = ?",
           db_int(json_int(report, "number")), db_text(json_text_or(report, "header", NULL)),
           db_int(entry.message), db_text(entry.bearer));
    if (strcmp(state, "on_air") == 0)
        observe_time_to_air(store, entry.message, entry.time);
    history_add(store, entry);
    count_reports(entry.bearer, state, 1);
    log_info("delivery.changed", "{s:s, s:s, s:s}", "message", id, "bearer", entry.bearer, "state",
             state);
}
