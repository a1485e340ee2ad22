#include "services/monitor/schema.h"

#include <stddef.h>

const char *const MONITOR_MIGRATIONS[] = {
    "CREATE TABLE readings (seq INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL,"
    " reading TEXT NOT NULL);"
    "CREATE INDEX readings_by_time ON readings (time);"

    "CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, file_sha256 TEXT NOT NULL UNIQUE,"
    " sha256 TEXT NOT NULL, transmitter_id INTEGER NOT NULL, header TEXT NOT NULL,"
    " first_heard_at INTEGER NOT NULL, last_heard_at INTEGER NOT NULL,"
    " times_heard INTEGER NOT NULL, drop_at INTEGER NOT NULL);"
    "CREATE INDEX files_by_drop ON files (drop_at);"
    "CREATE TABLE file_bytes (id INTEGER PRIMARY KEY REFERENCES files ON DELETE CASCADE,"
    " bytes BLOB NOT NULL)",
    NULL,
};
