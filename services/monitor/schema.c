#include "services/monitor/schema.h"

#include <stddef.h>

const char *const MONITOR_MIGRATIONS[] = {
    "CREATE TABLE readings (seq INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL,"
    " reading TEXT NOT NULL);"
    "CREATE INDEX readings_by_time ON readings (time);"

    "CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, file_sha256 TEXT NOT NULL UNIQUE,"
    " outcome TEXT NOT NULL, signature TEXT NOT NULL, problem TEXT,"
    " sha256 TEXT," /* of the content; null, with no bytes, unless it was received */
    " transmitter_id INTEGER NOT NULL, header TEXT NOT NULL,"
    " first_heard_at INTEGER NOT NULL, last_heard_at INTEGER NOT NULL,"
    " times_heard INTEGER NOT NULL, drop_at INTEGER NOT NULL);"
    "CREATE INDEX files_by_drop ON files (drop_at);"
    "CREATE TABLE file_bytes (id INTEGER PRIMARY KEY REFERENCES files ON DELETE CASCADE,"
    " bytes BLOB NOT NULL);"

    "CREATE TABLE waiting (seq INTEGER PRIMARY KEY AUTOINCREMENT, transmitter_id INTEGER NOT NULL,"
    " transport_id INTEGER NOT NULL, tag INTEGER NOT NULL, size INTEGER NOT NULL,"
    " heard_at INTEGER NOT NULL, snr_db REAL, mer_db REAL);"
    "CREATE TABLE waiting_bytes (seq INTEGER PRIMARY KEY REFERENCES waiting ON DELETE CASCADE,"
    " bytes BLOB NOT NULL)",
    NULL,
};
