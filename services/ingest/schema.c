#include "services/ingest/schema.h"

#include <stddef.h>

/* Keeps `progress` at the least advanced of a message's deliveries. */
#define SUM_UP_DELIVERIES                                                              \
    " BEGIN UPDATE messages SET progress = (SELECT state FROM deliveries"              \
    " WHERE message = new.message ORDER BY instr('failed queued on_air cancelled sent" \
    " confirmed', state)) WHERE seq = new.message; END;"

const char *const INGEST_MIGRATIONS[] = {
    "CREATE TABLE contents (id INTEGER PRIMARY KEY, sha256 TEXT NOT NULL UNIQUE,"
    " bytes BLOB NOT NULL);"

    "CREATE TABLE messages ("
    " seq INTEGER PRIMARY KEY AUTOINCREMENT,"
    " id TEXT NOT NULL UNIQUE,"
    " state TEXT NOT NULL," /* see lifecycle.h */
    " progress TEXT,"
    " name TEXT NOT NULL,"
    " format TEXT NOT NULL,"
    " subject TEXT NOT NULL,"
    " reference TEXT," /* what its issuer, or its series, calls it */
    " issued_at INTEGER,"
    " realm TEXT," /* see succession.h */
    " edition TEXT,"
    " correction INTEGER NOT NULL," /* the higher wins between editions issued together */
    " audience TEXT NOT NULL,"      /* the address as given, before any area of its own is added */
    " identity TEXT NOT NULL,"      /* the same for a repeat of it */
    " parameters TEXT NOT NULL,"    /* a hash of the terms that it came with */
    /* The file as submitted, and what goes on the air: */
    " content_type TEXT NOT NULL, size INTEGER NOT NULL,"
    " sha256 TEXT NOT NULL REFERENCES contents (sha256),"
    " air_type TEXT NOT NULL, air_size INTEGER NOT NULL, air_packed_size INTEGER NOT NULL,"
    " air_sha256 TEXT NOT NULL REFERENCES contents (sha256),"
    /* Its terms; each change makes a revision: */
    " revision INTEGER NOT NULL DEFAULT 1,"
    " priority TEXT NOT NULL,"
    " address TEXT NOT NULL,"
    " bearers TEXT NOT NULL,"
    " bearers_given INTEGER NOT NULL," /* if not, the station chooses them */
    " bearer_note TEXT,"               /* why it left one out */
    " navtex_subjects TEXT NOT NULL,"  /* {priority: letter} */
    " navtex_subject TEXT AS (navtex_subjects ->> priority),"
    " encrypt INTEGER NOT NULL,"
    " starts_at INTEGER,"
    " valid_until INTEGER NOT NULL,"
    " repeat_every INTEGER NOT NULL,"
    /* Authority: */
    " submitted_at INTEGER NOT NULL,"
    " submitted_by TEXT NOT NULL,"
    " source TEXT,"
    " may_end_any INTEGER NOT NULL,"
    " series TEXT REFERENCES series,"
    " approved_at INTEGER, approved_by TEXT,"
    " ended_at INTEGER, end_reason TEXT,"
    " south REAL, west REAL, north REAL, east REAL);"
    /* Every filter of a list is answered from this alone. */
    "CREATE INDEX messages_listed ON messages (seq, state, progress, priority, format, series,"
    " source, submitted_by, submitted_at, south, west, north, east);"
    "CREATE INDEX messages_by_identity ON messages (identity);"
    "CREATE INDEX messages_by_edition ON messages (edition)"
    " WHERE edition IS NOT NULL AND ended_at IS NULL;"
    "CREATE INDEX messages_by_expiry ON messages (valid_until) WHERE ended_at IS NULL;"
    "CREATE INDEX messages_by_start ON messages (starts_at) WHERE state = 'approved';"
    "CREATE INDEX messages_in_draft ON messages (submitted_at) WHERE state = 'draft';"
    "CREATE INDEX messages_failed ON messages (valid_until) WHERE progress = 'failed';"
    "CREATE INDEX messages_in_distress ON messages (seq)"
    " WHERE priority = 'distress' AND state = 'in_force';"

    /* The message as read (msi_message_to_json), and its geometry made light for maps. */
    "CREATE TABLE readings (message INTEGER PRIMARY KEY REFERENCES messages,"
    " warnings TEXT NOT NULL, sketch TEXT, model TEXT NOT NULL);"

    "CREATE VIRTUAL TABLE words USING fts5 (text, content = '', detail = none, columnsize = 0,"
    " prefix = '2 3');"

    /* The names by which a message can be cancelled, and the names that have been. */
    "CREATE TABLE names (name TEXT NOT NULL COLLATE NOCASE,"
    " message INTEGER NOT NULL REFERENCES messages, PRIMARY KEY (name, message)) WITHOUT ROWID;"
    "CREATE TABLE cancelled_names (name TEXT NOT NULL COLLATE NOCASE, owner TEXT NOT NULL,"
    " may_end_any INTEGER NOT NULL, issued_at INTEGER NOT NULL, canceller TEXT NOT NULL,"
    " realms TEXT NOT NULL, unnumbered_only INTEGER NOT NULL,"
    " PRIMARY KEY (name, owner, issued_at, realms)) WITHOUT ROWID;"

    "CREATE TABLE series (id TEXT PRIMARY KEY, title TEXT NOT NULL UNIQUE COLLATE NOCASE,"
    " year INTEGER NOT NULL, next_number INTEGER NOT NULL, bulletin_every INTEGER NOT NULL,"
    " bulletin_at INTEGER NOT NULL);"

    "CREATE TABLE deliveries ("
    " message INTEGER NOT NULL REFERENCES messages,"
    " bearer TEXT NOT NULL,"
    " state TEXT NOT NULL,"
    " reason TEXT,"
    " number INTEGER, header TEXT,"
    " expected TEXT NOT NULL," /* the hash of what the monitor should hear */
    " airtime INTEGER NOT NULL,"
    " times_sent INTEGER NOT NULL DEFAULT 0,"
    " times_heard INTEGER NOT NULL DEFAULT 0,"
    " on_air_at INTEGER,"
    " sent_at INTEGER,"
    " confirmed_at INTEGER,"
    " proof TEXT,"
    " PRIMARY KEY (message, bearer)) WITHOUT ROWID;"
    "CREATE INDEX deliveries_unheard ON deliveries (sent_at) WHERE state = 'sent';"
    "CREATE TRIGGER delivery_added AFTER INSERT ON deliveries" SUM_UP_DELIVERIES
    "CREATE TRIGGER delivery_moved AFTER UPDATE OF state ON deliveries" SUM_UP_DELIVERIES

    "CREATE TABLE history ("
    " seq INTEGER PRIMARY KEY,"
    " message INTEGER NOT NULL REFERENCES messages,"
    " time INTEGER NOT NULL,"
    " event TEXT NOT NULL,"
    " actor TEXT,"
    " bearer TEXT,"
    " site TEXT,"
    " detail TEXT);"
    "CREATE INDEX history_by_message ON history (message);"

    /* Which revision each link ID of an area notice last named. */
    "CREATE TABLE notice_links (link INTEGER PRIMARY KEY, message INTEGER NOT NULL,"
    " revision INTEGER NOT NULL, valid_until INTEGER NOT NULL);"

    "CREATE TABLE bearers (name TEXT PRIMARY KEY, settings TEXT NOT NULL)",
    NULL,
};
