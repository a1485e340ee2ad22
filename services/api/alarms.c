#include "services/api/alarms.h"

#include <string.h>

#include "common/service/page.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "services/api/logbook.h"

#define VIEW                                                                            \
    "CAST(seq AS TEXT) AS id, service, kind, subject, severity, text,"                  \
    " CASE WHEN cleared_at IS NOT NULL THEN 'cleared'"                                  \
    " WHEN acknowledged_at IS NOT NULL THEN 'acknowledged' ELSE 'raised' END AS state," \
    " open AS \"open:bool\", raised_at AS \"raised_at:time\","                          \
    " acknowledged_at AS \"acknowledged_at:time\", acknowledged_by,"                    \
    " cleared_at AS \"cleared_at:time\""
#define PAGE_WHERE(condition) \
    "SELECT seq AS cursor, " VIEW " FROM alarms WHERE " condition " ORDER BY seq DESC LIMIT ? + 1"

static const char *const MIGRATIONS[] = {
    /* A grave alarm that came and went must still be seen by someone. */
    "CREATE TABLE alarms (seq INTEGER PRIMARY KEY, service TEXT NOT NULL, key TEXT NOT NULL,"
    " kind TEXT NOT NULL, subject TEXT NOT NULL, severity TEXT NOT NULL, text TEXT NOT NULL,"
    " raised_at INTEGER NOT NULL, acknowledged_at INTEGER, acknowledged_by TEXT,"
    " cleared_at INTEGER,"
    " open INTEGER AS (cleared_at IS NULL OR (acknowledged_at IS NULL AND severity != 'warning')));"
    "CREATE UNIQUE INDEX alarms_standing ON alarms (service, key) WHERE cleared_at IS NULL;"
    "CREATE INDEX alarms_open ON alarms (seq) WHERE open",
    NULL,
};

bool alarms_open(db *store, sc_error *err)
{
    return db_migrate(store, "alarm_list", MIGRATIONS, err);
}

void alarms_count(db *store, json_t *metrics)
{
    json_object_update_new(
        metrics,
        db_object(
            store,
            "SELECT json_group_object(printf('alarms_%s{severity=\"%s\"}', kind.value,"
            " level.value), (SELECT count(*) FROM alarms WHERE open AND severity = level.value"
            " AND (kind.value = 'open' OR acknowledged_at ISNULL))) AS \":json\""
            " FROM json_each('[\"open\", \"unacknowledged\"]') AS kind,"
            " json_each('[\"warning\", \"critical\", \"distress\"]') AS level"));
}

static json_t *view_of(db *store, int64_t seq)
{
    return db_object(store, "SELECT " VIEW " FROM alarms WHERE seq = ?", db_int(seq));
}

json_t *alarms_raise(db *store, const char *peer, const json_t *event, int64_t time)
{
    return view_of(
        store,
        db_number(store,
                  "INSERT INTO alarms (service, key, kind, subject, severity, text, raised_at)"
                  " VALUES (?, ?, ?, ?, ?, ?, ?) RETURNING seq",
                  db_text(peer), db_text(json_text(event, "key")),
                  db_text(json_text(event, "kind")), db_text(json_text(event, "subject")),
                  db_text(json_text(event, "severity")), db_text(json_text(event, "text")),
                  db_int(time)));
}

json_t *alarms_clear(db *store, const char *peer, const json_t *event, int64_t time)
{
    return view_of(store, db_number(store,
                                    "UPDATE alarms SET cleared_at = ? WHERE service = ? AND key = ?"
                                    " AND cleared_at IS NULL RETURNING seq",
                                    db_int(time), db_text(peer), db_text(json_text(event, "key"))));
}

bool alarms_stands_otherwise(db *store, const char *kind, const char *text)
{
    return db_number(store,
                     "SELECT 1 FROM alarms WHERE cleared_at IS NULL AND kind = ? AND text != ?",
                     db_text(kind), db_text(text));
}

static json_t *read_page(db *store, const json_t *query, sc_error *err)
{
    const char *state = json_text(query, "state");
    bool all = strcmp(state, "all") == 0;
    page wanted;
    if (*state && !all && strcmp(state, "open") != 0) {
        error_fill(err, ERROR_INVALID, "state", "the state must be open or all, not \"%s\"", state);
        return NULL;
    }
    if (!page_read(query, &wanted, err))
        return NULL;
    json_t *rows = db_objects(store, all ? PAGE_WHERE("seq < ?") : PAGE_WHERE("open AND seq < ?"),
                              db_int(wanted.before), db_int(wanted.limit));
    if (db_check(store, err))
        return page_reply(wanted, "alarms", rows);
    json_decref(rows);
    return NULL;
}

void alarms_list(exchange *asked)
{
    sc_error err;
    json_t *found = read_page(asked->station->store, asked->parameters, &err);
    if (found)
        exchange_respond_json(asked, MHD_HTTP_OK, found);
    else
        exchange_fail(asked, &err);
}

void alarms_acknowledge(exchange *asked)
{
    db *store = asked->station->store;
    const char *id = json_text(asked->parameters, "id"), *actor = json_text(asked->actor, "name");
    int64_t seq = 0, now = clock_utc();
    text_to_int(id, 1, INT64_MAX, &seq);
    db_begin(store);
    bool first = db_run(store,
                        "UPDATE alarms SET acknowledged_at = ?, acknowledged_by = ?"
                        " WHERE seq = ? AND acknowledged_at IS NULL",
                        db_int(now), db_text(actor), db_int(seq));
    json_t *view = view_of(store, seq);
    if (first)
        audit_note(store, now, actor, "alarm.acknowledged", json_text(view, "id"),
                   json_pack("{s:s, s:s}", "kind", json_text(view, "kind"), "subject",
                             json_text(view, "subject")));
    sc_error err;
    if (db_commit(store, &err) &&
        (view || error_set(&err, ERROR_NOT_FOUND, "id", "there is no alarm \"%s\"", id))) {
        if (first)
            logbook_tell(asked->book, "alarm", json_incref(view));
        exchange_respond_json(asked, MHD_HTTP_OK, json_incref(view));
    } else {
        exchange_fail(asked, &err);
    }
    json_decref(view);
}
