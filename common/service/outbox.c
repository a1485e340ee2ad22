#include "common/service/outbox.h"

#include "common/util/json.h"

enum {
    PULL_LIMIT = 512
};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE events (seq INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL,"
    " type TEXT NOT NULL, body TEXT NOT NULL);"
    "CREATE TABLE event_origin (origin TEXT NOT NULL);"
    "INSERT INTO event_origin VALUES (lower(hex(randomblob(8))));"
    "CREATE TABLE event_followers (name TEXT PRIMARY KEY, seq INTEGER NOT NULL)",
    NULL,
};

bool outbox_open(db *store, sc_error *err)
{
    return db_migrate(store, "outbox", MIGRATIONS, err);
}

void outbox_add(db *store, int64_t now, const char *type, json_t *body)
{
    db_run(store, "INSERT INTO events (time, type, body) VALUES (?, ?, ?)", db_int(now),
           db_text(type), db_json(body));
    json_decref(body);
}

int64_t outbox_last(db *store)
{
    return db_number(store, "SELECT seq FROM sqlite_sequence WHERE name = 'events'");
}

static int64_t position_of(db *store, const json_t *pull)
{
    bool ours =
        db_number(store, "SELECT origin = ? FROM event_origin", db_text(json_text(pull, "origin")));
    return ours ? json_int(pull, "after") : 0;
}

json_t *outbox_pull(db *store, const json_t *pull)
{
    json_t *reply = db_object(store, "SELECT origin FROM event_origin");
    json_t *events = db_objects(store,
                                "SELECT seq, time, type, body AS \"body:json\" FROM events"
                                " WHERE seq > ? ORDER BY seq LIMIT ?",
                                db_int(position_of(store, pull)), db_int(PULL_LIMIT));
    json_object_set_new(reply, "more", json_boolean(json_array_size(events) == PULL_LIMIT));
    json_object_set_new(reply, "events", events);
    return reply;
}

void outbox_acknowledge(db *store, const json_t *pull)
{
    db_run(store,
           "INSERT INTO event_followers VALUES (?, ?) ON CONFLICT (name)"
           " DO UPDATE SET seq = excluded.seq WHERE seq != excluded.seq",
           db_text(json_text(pull, "follower")), db_int(position_of(store, pull)));
}

void outbox_prune(db *store, int64_t time)
{
    db_run(store,
           "DELETE FROM events WHERE time < ? AND seq <= (SELECT min(seq) FROM event_followers)"
           " AND seq < (SELECT min(seq) FROM events) + 10000",
           db_int(time));
}
