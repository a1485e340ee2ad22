#include "services/ingest/history.h"

#include "common/service/audit.h"
#include "common/util/json.h"

enum {
    SHOWN_AT_EACH_END = 100 /* a warning repeated for a year has thousands between */
};

void history_add(db *store, history_entry entry)
{
    db_run(store,
           "INSERT INTO history (message, time, event, actor, bearer, site, detail)"
           " VALUES (?, ?, ?, ?, ?, ?, ?)",
           db_int(entry.message), db_int(entry.time), db_text(entry.event), db_text(entry.actor),
           db_text(entry.bearer), db_text(entry.site), db_json(entry.detail));
    json_t *row =
        db_object(store, "SELECT id, 'message.' || ? AS action FROM messages WHERE seq = ?",
                  db_text(entry.event), db_int(entry.message));
    json_t *detail = json_pack("{s:s*, s:s*}", "bearer", entry.bearer, "site", entry.site);
    json_object_update(detail, (json_t *)entry.detail);
    audit_note(store, entry.time, entry.actor, json_text(row, "action"), json_text(row, "id"),
               detail);
    json_decref(row);
}

json_t *history_view(db *store, int64_t message)
{
    return db_objects(
        store,
        HISTORY_SELECT
        " WHERE message = ?1"
        " AND (seq IN (SELECT seq FROM history WHERE message = ?1 ORDER BY seq LIMIT ?2)"
        " OR seq IN (SELECT seq FROM history WHERE message = ?1 ORDER BY seq DESC LIMIT ?2))"
        " ORDER BY time, seq",
        db_int(message), db_int(SHOWN_AT_EACH_END));
}
