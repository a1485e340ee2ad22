#include "services/nbdp/telex/calls.h"

#include <stdio.h>
#include <string.h>

#include "common/service/alarm.h"
#include "common/service/audit.h"
#include "common/util/json.h"

#define RECEIVED_ALARM "telex_received"
#define FAILED_ALARM "telex_failed"

/* Whether the call `c` must wait for its ship; ?1 is CALLS_PAUSE before now. */
#define IS_HELD                                                                     \
    "(c.mode = 'arq' AND EXISTS (SELECT 1 FROM telex_calls e WHERE e.ended_at > ?1" \
    " AND e.ship = c.ship AND e.mode = 'arq' AND e.started_at IS NOT NULL"          \
    " AND e.state != 'completed'))"

#define VIEW                                                                                      \
    "CAST(id AS TEXT) AS id, iif(created_by IS NULL, 'incoming', 'outgoing') AS direction, mode," \
    " ship, state, turn, iif(state = 'queued' AND " IS_HELD ", 'it waits, since a call with this" \
    " ship broke off less than a minute ago', reason) AS reason,"                                 \
    " created_at AS \"created_at:time\", created_by, started_at AS \"started_at:time\","          \
    " ended_at AS \"ended_at:time\", characters, acknowledged, received,"                         \
    " characters > 0 AND acknowledged = characters AS \"delivered:bool\","                        \
    " unread AS \"unread:bool\""

enum {
    RECEIVED_PER_ENTRY = 2000 /* so that adding a block never rewrites a long row */
};

const char *const CALLS_ORDER_KINDS[] = {"sent", "over", "break_in", "who_are_you", "end"};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE telex_calls (id INTEGER PRIMARY KEY AUTOINCREMENT, mode TEXT NOT NULL, ship TEXT,"
    " state TEXT NOT NULL, turn TEXT, reason TEXT, created_at INTEGER NOT NULL, created_by TEXT,"
    " started_at INTEGER, active_at INTEGER, ended_at INTEGER, aborted_by TEXT,"
    " characters INTEGER NOT NULL DEFAULT 0, acknowledged INTEGER NOT NULL DEFAULT 0,"
    " received INTEGER NOT NULL DEFAULT 0, unread INTEGER NOT NULL DEFAULT 0);"
    "CREATE INDEX telex_calls_by_end ON telex_calls (ended_at);"
    "CREATE INDEX telex_calls_unread ON telex_calls (id) WHERE unread;"
    /* `start` is how many characters the call had to send before this entry. */
    "CREATE TABLE telex_entries (seq INTEGER PRIMARY KEY AUTOINCREMENT, call INTEGER NOT NULL,"
    " time INTEGER NOT NULL, kind TEXT NOT NULL, actor TEXT, text TEXT NOT NULL, changes TEXT,"
    " start INTEGER);"
    "CREATE INDEX telex_entries_by_call ON telex_entries (call)",
    NULL,
};

typedef struct {
    char text[24];
} id_text;

static id_text name_of(int64_t call)
{
    id_text name;
    snprintf(name.text, sizeof name.text, "%lld", (long long)call);
    return name;
}

bool calls_open(db *store, sc_error *err)
{
    return db_migrate(store, "telex", MIGRATIONS, err);
}

int64_t calls_add(db *store, int64_t now, const char *actor, const char *mode, const char *ship)
{
    return db_number(store,
                     "INSERT INTO telex_calls (mode, ship, state, created_at, created_by)"
                     " VALUES (?, ?, 'queued', ?, ?) RETURNING id",
                     db_text(mode), db_text(ship), db_int(now), db_text(actor));
}

void calls_add_order(db *store, int64_t now, int64_t call, const char *actor, line_order order,
                     const char *text, const json_t *changes)
{
    db_run(store,
           "INSERT INTO telex_entries (call, time, kind, actor, text, changes, start)"
           " SELECT id, ?, ?, ?, ?, ?, characters FROM telex_calls WHERE id = ?",
           db_int(now), db_text(CALLS_ORDER_KINDS[order]), db_text(actor),
           db_text(text ? text : ""), db_json(changes), db_int(call));
    db_run(store, "UPDATE telex_calls SET characters = characters + ?, active_at = ? WHERE id = ?",
           db_int(text ? strlen(text) : 0), db_int(now), db_int(call));
}

int64_t calls_present(db *store)
{
    return db_number(store,
                     "SELECT id FROM telex_calls WHERE ended_at IS NULL AND state != 'queued'");
}

int64_t calls_next(db *store, int64_t now)
{
    return db_number(store,
                     "SELECT id FROM telex_calls c WHERE ended_at IS NULL AND state = 'queued'"
                     " AND NOT " IS_HELD " ORDER BY id",
                     db_int(now - CALLS_PAUSE));
}

json_t *calls_facts(db *store, int64_t call)
{
    return db_object(store,
                     "SELECT id, mode, ship, state, ended_at IS NOT NULL AS \"over:bool\","
                     " EXISTS (SELECT 1 FROM telex_entries WHERE call = ?1 AND kind = 'end')"
                     " AS \"ending:bool\", aborted_by, active_at, characters, acknowledged,"
                     " received, (SELECT count(*) FROM telex_entries WHERE call = ?1) AS entries"
                     " FROM telex_calls WHERE id = ?1",
                     db_int(call));
}

void calls_start(db *store, int64_t now, int64_t call)
{
    db_run(store,
           "UPDATE telex_calls SET state = iif(mode = 'arq', 'calling', 'sending'),"
           " started_at = ?1, active_at = ?1 WHERE id = ?2",
           db_int(now), db_int(call));
}

void calls_put_back(db *store)
{
    db_run(store, "UPDATE telex_calls SET state = 'queued', started_at = NULL"
                  " WHERE ended_at IS NULL AND state != 'queued' AND created_by IS NOT NULL");
}

void calls_finish(db *store, int64_t now, int64_t call, const char *state, const char *reason)
{
    json_t *ended = db_object(store,
                              "UPDATE telex_calls SET state = ?, reason = coalesce(?, reason),"
                              " ended_at = ?, turn = NULL WHERE id = ? AND ended_at IS NULL"
                              " RETURNING state, reason, ship, characters, acknowledged, received",
                              db_text(state), db_text(reason), db_int(now), db_int(call));
    if (!ended)
        return;
    if (strcmp(state, "failed") == 0 &&
        db_run(store,
               "UPDATE telex_calls SET unread = 1"
               " WHERE id = ? AND (created_by IS NOT NULL OR characters > acknowledged)",
               db_int(call)))
        alarm_raise(store, now, FAILED_ALARM, name_of(call).text, ALARM_WARNING,
                    "Telex call %s failed: %s.", name_of(call).text, json_text(ended, "reason"));
    audit_note(store, now, NULL, "telex.ended", name_of(call).text, ended);
}

bool calls_mark_read(db *store, int64_t now, int64_t call)
{
    alarm_clear(store, now, RECEIVED_ALARM, name_of(call).text);
    alarm_clear(store, now, FAILED_ALARM, name_of(call).text);
    return db_run(store, "UPDATE telex_calls SET unread = 0 WHERE id = ? AND unread", db_int(call));
}

/* ---- News from the line ---- */

typedef struct {
    int64_t call;
    int64_t time;
    const char *text;
    const json_t *facts;
} news;

static void announce_incoming(db *store, news item, const char *ship)
{
    if (db_run(store, "UPDATE telex_calls SET unread = 1 WHERE id = ? AND created_by IS NULL",
               db_int(item.call)))
        alarm_raise(store, item.time, RECEIVED_ALARM, name_of(item.call).text, ALARM_WARNING,
                    "Telex call %s, from %s, has not been read.", name_of(item.call).text,
                    *ship ? ship : "an unidentified ship");
}

static void store_incoming(db *store, news item)
{
    calls_put_back(store);
    int64_t call = db_number(store,
                             "INSERT INTO telex_calls (mode, state, created_at, started_at,"
                             " active_at) VALUES ('arq', 'calling', ?1, ?1, ?1) RETURNING id",
                             db_int(item.time));
    audit_note(store, item.time, NULL, "telex.answered", name_of(call).text, NULL);
}

static void store_connected(db *store, news item)
{
    db_run(store,
           "UPDATE telex_calls SET state = 'connected', ship = coalesce(ship, nullif(?, '')),"
           " turn = iif(created_by IS NULL, 'ship', 'station') WHERE id = ?",
           db_text(item.text), db_int(item.call));
    announce_incoming(store, item, item.text);
}

static void add_heard(db *store, news item, const char *kind)
{
    db_run(store, "INSERT INTO telex_entries (call, time, kind, text) VALUES (?, ?, ?, ?)",
           db_int(item.call), db_int(item.time), db_text(kind), db_text(item.text));
}

static void store_text(db *store, news item)
{
    if (!db_run(store,
                "UPDATE telex_entries SET text = text || ? WHERE kind = 'received'"
                " AND length(text) < ?"
                " AND seq = (SELECT max(seq) FROM telex_entries WHERE call = ?)",
                db_text(item.text), db_int(RECEIVED_PER_ENTRY), db_int(item.call)))
        add_heard(store, item, "received");
    db_run(store, "UPDATE telex_calls SET received = received + ? WHERE id = ?",
           db_int(strlen(item.text)), db_int(item.call));
    announce_incoming(store, item, json_text(item.facts, "ship"));
}

static void store_answer_back(db *store, news item)
{
    add_heard(store, item, "answer_back");
}

static void store_rephasing(db *store, news item)
{
    db_run(store, "UPDATE telex_calls SET state = 'rephasing' WHERE id = ?", db_int(item.call));
}

static void store_rephased(db *store, news item)
{
    db_run(store, "UPDATE telex_calls SET state = 'connected' WHERE id = ?", db_int(item.call));
}

static void store_ended(db *store, news item)
{
    if (strcmp(json_text(item.facts, "mode"), "arq") != 0)
        calls_finish(store, item.time, item.call, "sent", NULL);
    else if (json_int(item.facts, "acknowledged") == json_int(item.facts, "characters"))
        calls_finish(store, item.time, item.call, "completed", NULL);
    else
        calls_finish(store, item.time, item.call, "failed",
                     "the call ended before the ship had acknowledged all of the text");
}

static void store_failed(db *store, news item)
{
    if (*json_text(item.facts, "aborted_by"))
        calls_finish(store, item.time, item.call, "aborted", NULL);
    else
        calls_finish(store, item.time, item.call, "failed", item.text);
}

void calls_apply(db *store, const json_t *item)
{
    static void (*const STORE[ARQ_EVENT_FAILED + 1])(db *, news) = {
        [ARQ_EVENT_INCOMING] = store_incoming,   [ARQ_EVENT_CONNECTED] = store_connected,
        [ARQ_EVENT_TEXT] = store_text,           [ARQ_EVENT_ANSWERBACK] = store_answer_back,
        [ARQ_EVENT_REPHASING] = store_rephasing, [ARQ_EVENT_REPHASED] = store_rephased,
        [ARQ_EVENT_ENDED] = store_ended,         [ARQ_EVENT_FAILED] = store_failed,
    };
    int64_t kind = json_int(item, "kind"), time = json_int(item, "time");
    int64_t call = calls_present(store);
    if (kind == ARQ_EVENT_ACKNOWLEDGED)
        db_run(store, "UPDATE telex_calls SET acknowledged = ? WHERE id = ?",
               db_int(json_int(item, "acknowledged")), db_int(call));
    if (kind == ARQ_EVENT_DIRECTION)
        db_run(store, "UPDATE telex_calls SET turn = ? WHERE id = ?",
               db_text(json_flag(item, "sending") ? "station" : "ship"), db_int(call));
    if (kind == ARQ_EVENT_ACKNOWLEDGED || kind == ARQ_EVENT_TEXT || kind == ARQ_EVENT_CONNECTED)
        db_run(store, "UPDATE telex_calls SET active_at = ? WHERE id = ?", db_int(time),
               db_int(call));
    json_t *facts = calls_facts(store, call);
    if (STORE[kind])
        STORE[kind](store, (news){call, time, json_text(item, "text"), facts});
    json_decref(facts);
}

/* ---- Views ---- */

json_t *calls_view(db *store, int64_t now, int64_t call)
{
    json_t *view = db_object(store, "SELECT " VIEW " FROM telex_calls c WHERE c.id = ?2",
                             db_int(now - CALLS_PAUSE), db_int(call));
    if (view)
        json_object_set_new(
            view, "transcript",
            db_objects(store,
                       "SELECT time AS \"time:time\", kind, actor AS \"by\", text,"
                       " coalesce(max(0, min(length(text), ? - start)), 0) AS acknowledged,"
                       " coalesce(changes, '[]') AS \"changes:json\""
                       " FROM telex_entries WHERE call = ? ORDER BY seq",
                       db_int(json_int(view, "acknowledged")), db_int(call)));
    return view;
}

json_t *calls_list(db *store, int64_t now, page wanted)
{
    return page_reply(wanted, "calls",
                      db_objects(store,
                                 "SELECT c.id AS cursor, " VIEW " FROM telex_calls c"
                                 " WHERE c.id < ?2 ORDER BY c.id DESC LIMIT ?3 + 1",
                                 db_int(now - CALLS_PAUSE), db_int(wanted.before),
                                 db_int(wanted.limit)));
}

void calls_prune(db *store, int64_t time)
{
#define OLD "(SELECT id FROM telex_calls WHERE ended_at < ? AND NOT unread ORDER BY id LIMIT 1000)"
    db_run(store, "DELETE FROM telex_entries WHERE call IN " OLD, db_int(time));
    db_run(store, "DELETE FROM telex_calls WHERE id IN " OLD, db_int(time));
}
