#include "services/ingest/lifecycle.h"

#include "common/util/json.h"
#include "common/util/utc.h"
#include "services/ingest/deliveries.h"
#include "services/ingest/history.h"
#include "services/ingest/views.h"

/* Time for the report of a last frame to arrive, so that it is not shown as failed meanwhile. */
#define REPORT_GRACE (NS_PER_S / 2)

enum {
    EXPIRIES_AT_ONCE = 500
};

/* Gives a message in force its last state; false if it has one already. */
static bool end_message(db *store, int64_t seq, const char *state, const char *actor, int64_t now)
{
    if (!db_run(store,
                "UPDATE messages SET state = ?, ended_at = ? WHERE seq = ? AND ended_at IS NULL",
                db_text(state), db_int(now), db_int(seq)))
        return false;
    history_add(store, (history_entry){seq, now, state, .actor = actor});
    return true;
}

bool lifecycle_cancel(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    int64_t seq = views_find(store, asked, err);
    if (!seq)
        return false;
    if (db_number(store, "SELECT state = 'expired' FROM messages WHERE seq = ?", db_int(seq)))
        return error_set(err, ERROR_CONFLICT, "id", "the message has already expired");
    if (end_message(store, seq, "cancelled", asked->actor, asked->now))
        deliveries_withdraw(store, seq, "cancelled", "it was cancelled before it was sent",
                            asked->now);
    return envelope_set_body(asked->reply, views_message(store, seq));
}

void lifecycle_expire(db *store, int64_t now)
{
    json_t *due = db_objects(store,
                             "SELECT seq, valid_until FROM messages"
                             " WHERE ended_at IS NULL AND valid_until <= ? LIMIT ?",
                             db_int(now - REPORT_GRACE), db_int(EXPIRIES_AT_ONCE));
    size_t index;
    json_t *row;
    json_array_foreach (due, index, row) {
        int64_t seq = json_int(row, "seq");
        end_message(store, seq, "expired", NULL, json_int(row, "valid_until"));
        deliveries_withdraw(store, seq, "failed", "it expired before it was sent", now);
    }
    json_decref(due);
}
