#include "services/ingest/schema.h"

#include <stddef.h>

const char *const INGEST_MIGRATIONS[] = {
    "CREATE TABLE contents (id INTEGER PRIMARY KEY, sha256 TEXT NOT NULL UNIQUE,"
    " bytes BLOB NOT NULL);"

    "CREATE TABLE messages ("
    " seq INTEGER PRIMARY KEY AUTOINCREMENT,"
    " id TEXT NOT NULL UNIQUE,"
    " state TEXT NOT NULL," /* in_force, expired or cancelled */
    " name TEXT NOT NULL,"
    " format TEXT NOT NULL,"
    " content_type TEXT NOT NULL,"
    " subject TEXT NOT NULL,"
    " priority TEXT NOT NULL,"
    " address TEXT NOT NULL,"
    " size INTEGER NOT NULL,"
    " sha256 TEXT NOT NULL REFERENCES contents (sha256),"
    " submitted_at INTEGER NOT NULL,"
    " submitted_by TEXT NOT NULL,"
    " valid_until INTEGER NOT NULL,"
    " repeat_every INTEGER NOT NULL,"
    " ended_at INTEGER);"
    "CREATE INDEX messages_by_state ON messages (state);"
    "CREATE INDEX messages_by_priority ON messages (priority);"
    "CREATE INDEX messages_by_expiry ON messages (valid_until) WHERE ended_at IS NULL;"

    "CREATE TABLE deliveries ("
    " message INTEGER NOT NULL REFERENCES messages,"
    " bearer TEXT NOT NULL,"
    " state TEXT NOT NULL,"
    " reason TEXT,"
    " number INTEGER,"
    " airtime INTEGER NOT NULL,"
    " times_sent INTEGER NOT NULL DEFAULT 0,"
    " times_heard INTEGER NOT NULL DEFAULT 0,"
    " on_air_at INTEGER,"
    " sent_at INTEGER,"
    " confirmed_at INTEGER,"
    " proof TEXT,"
    " PRIMARY KEY (message, bearer)) WITHOUT ROWID;"

    "CREATE TABLE history ("
    " seq INTEGER PRIMARY KEY,"
    " message INTEGER NOT NULL REFERENCES messages,"
    " time INTEGER NOT NULL,"
    " event TEXT NOT NULL,"
    " actor TEXT,"
    " bearer TEXT,"
    " detail TEXT);"
    "CREATE INDEX history_by_message ON history (message);"

    "CREATE TABLE bearers (name TEXT PRIMARY KEY, settings TEXT NOT NULL)",
    NULL,
};
