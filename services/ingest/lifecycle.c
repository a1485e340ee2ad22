#include "services/ingest/lifecycle.h"

#include "common/util/json.h"
#include "common/util/utc.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"
#include "services/ingest/series.h"
#include "services/ingest/succession.h"

/* Time for the report of a last frame to arrive, so that it is not shown as failed meanwhile. */
#define REPORT_GRACE (NS_PER_S / 2)

enum {
    CHANGES_AT_ONCE = 500
};

static void put_in_force(service *self, int64_t seq, json_t *ended, int64_t now)
{
    db_run(self->store, "UPDATE messages SET state = 'in_force' WHERE seq = ?", db_int(seq));
    succession_apply(self->store, seq, ended, now);
    deliveries_order(self, seq, now);
}

bool lifecycle_approve(service *self, int64_t seq, const char *approver, json_t *ended, int64_t now,
                       sc_error *err)
{
    db *store = self->store;
    bool numbered = series_number(store, seq, now);
    if (approver && !succession_check(store, seq, err))
        return false;
    if ((approver || numbered) && !deliveries_settle(self, seq, now, &(int64_t){0}, err))
        return false;
    bool later = db_number(store,
                           "UPDATE messages SET state = 'approved', approved_at = ?2,"
                           " approved_by = ?3 WHERE seq = ?1 RETURNING starts_at > ?2",
                           db_int(seq), db_int(now), db_text(approver));
    if (approver)
        history_add(store, (history_entry){seq, now, "approved", .actor = approver});
    if (!later)
        put_in_force(self, seq, ended, now);
    return true;
}

/* Gives a message its last state; false if it has one already. */
static bool finish(db *store, history_entry entry, const char *reason)
{
    if (!db_run(store,
                "UPDATE messages SET state = ?, ended_at = ?, end_reason = ?"
                " WHERE seq = ? AND ended_at IS NULL",
                db_text(entry.event), db_int(entry.time), db_text(reason), db_int(entry.message)))
        return false;
    json_t *detail = reason ? json_pack("{s:s}", "reason", reason) : NULL;
    entry.detail = detail;
    history_add(store, entry);
    json_decref(detail);
    return true;
}

void lifecycle_end(db *store, int64_t seq, const char *actor, const char *reason, int64_t now)
{
    if (finish(store, (history_entry){seq, now, "cancelled", .actor = actor}, reason))
        deliveries_withdraw(store, seq, "cancelled", "it was cancelled before it was sent", now);
}

static void expire_due(db *store, int64_t now)
{
    json_t *due =
        db_objects(store,
                   "SELECT seq, valid_until, iif(state = 'draft', 'it was never approved',"
                   " NULL) AS reason FROM messages"
                   " WHERE ended_at IS NULL AND valid_until <= ? LIMIT ?",
                   db_int(now - REPORT_GRACE), db_int(CHANGES_AT_ONCE));
    size_t index;
    json_t *row;
    json_array_foreach (due, index, row) {
        int64_t seq = json_int(row, "seq");
        finish(store, (history_entry){seq, json_int(row, "valid_until"), .event = "expired"},
               json_text_or(row, "reason", NULL));
        deliveries_withdraw(store, seq, "failed", "it expired before it was sent", now);
    }
    json_decref(due);
}

void lifecycle_tick(service *self, int64_t now)
{
    db *store = self->store;
    int64_t seq;
    for (int i = 0; i < CHANGES_AT_ONCE &&
                    (seq = db_number(store,
                                     "SELECT seq FROM messages WHERE state = 'approved'"
                                     " AND starts_at <= ?1 AND valid_until > ?1 ORDER BY starts_at",
                                     db_int(now)));
         i++) {
        history_add(store, (history_entry){seq, now, .event = "in_force"});
        put_in_force(self, seq, NULL, now);
    }
    expire_due(store, now);
}
