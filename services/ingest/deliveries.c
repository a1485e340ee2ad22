#include "services/ingest/deliveries.h"

#include <string.h>

#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "services/ingest/history.h"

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

void deliveries_order(db *store, int64_t message, json_t *order, int64_t airtime, int64_t now)
{
    db_run(store,
           "INSERT INTO deliveries (message, bearer, state, airtime) VALUES (?, ?, 'queued', ?)",
           db_int(message), db_text(json_text(order, "bearer")), db_int(airtime));
    outbox_add(store, now, BUS_DELIVERY_ORDERED, order);
}

void deliveries_withdraw(db *store, int64_t message, const char *state, const char *reason,
                         int64_t now)
{
    json_t *stopped = db_objects(store,
                                 "UPDATE deliveries SET state = ?, reason = ? WHERE message = ?"
                                 " AND state IN ('queued', 'on_air') RETURNING bearer",
                                 db_text(state), db_text(reason), db_int(message));
    json_t *all = db_objects(store,
                             "SELECT id AS message, bearer FROM deliveries"
                             " JOIN messages ON seq = message WHERE message = ?",
                             db_int(message));
    json_t *detail = json_pack("{s:s}", "reason", reason), *each;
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

/* The last guard against a false "confirmed": what was heard must be what was submitted. */
static bool proves(db *store, int64_t message, const json_t *proof)
{
    return db_number(store, "SELECT sha256 = ? FROM messages WHERE seq = ?",
                     db_text(json_text(proof, "sha256")), db_int(message));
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
        .detail = json_object_get(report, "detail"),
    };
    if (strcmp(state, "confirmed") == 0 && !proves(store, entry.message, entry.detail)) {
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
    db_run(store, "UPDATE deliveries SET number = ? WHERE message = ? AND bearer = ?",
           db_int(json_int(report, "number")), db_int(entry.message), db_text(entry.bearer));
    history_add(store, entry);
    log_info("delivery.changed", "{s:s, s:s, s:s}", "message", id, "bearer", entry.bearer, "state",
             state);
}
