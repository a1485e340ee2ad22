#include "services/ingest/history.h"

enum {
    SHOWN_AT_EACH_END = 100 /* a warning repeated for a year has thousands between */
};

void history_add(db *store, history_entry entry)
{
    db_run(store,
           "INSERT INTO history (message, time, event, actor, bearer, detail)"
           " VALUES (?, ?, ?, ?, ?, ?)",
           db_int(entry.message), db_int(entry.time), db_text(entry.event), db_text(entry.actor),
           db_text(entry.bearer), db_json(entry.detail));
}

json_t *history_view(db *store, int64_t message)
{
    return db_objects(
        store,
        "SELECT time AS \"time:time\", event, actor, bearer, detail AS \"detail:json\""
        " FROM history WHERE message = ?1"
        " AND (seq IN (SELECT seq FROM history WHERE message = ?1 ORDER BY seq LIMIT ?2)"
        " OR seq IN (SELECT seq FROM history WHERE message = ?1 ORDER BY seq DESC LIMIT ?2))"
        " ORDER BY time, seq",
        db_int(message), db_int(SHOWN_AT_EACH_END));
}
