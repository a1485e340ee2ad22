#include "common/service/db.h"

#include <sqlite3.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"

enum {
    CACHE_SLOTS = 256
};

struct db {
    sqlite3 *handle;
    char *path;
    int depth; /* of nested transactions */
    uint64_t losses;
    sc_error failure;
    struct {
        uint64_t hash;
        uint64_t used;
        sqlite3_stmt *statement;
    } cache[CACHE_SLOTS];
    uint64_t uses;
};

/* Records SQLite's last error unless `code` is success; returns whether all is still well. */
static bool succeeded(db *store, int code)
{
    bool good = code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE;
    if (!good && !store->failure.kind) {
        int cause = code & 0xFF;
        bool passing = cause == SQLITE_FULL || cause == SQLITE_IOERR || cause == SQLITE_BUSY;
        error_fill(&store->failure, passing ? ERROR_UNAVAILABLE : ERROR_INTERNAL, NULL, "%s: %s",
                   store->path, sqlite3_errmsg(store->handle));
    }
    return !store->failure.kind;
}

static bool run_script(db *store, const char *sql)
{
    return !store->failure.kind &&
           succeeded(store, sqlite3_exec(store->handle, sql, NULL, NULL, NULL));
}

db *db_open(const char *path, sc_error *err)
{
    db *store = mem_alloc(1, sizeof *store);
    store->path = mem_strdup(path);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (succeeded(store, sqlite3_open_v2(path, &store->handle, flags, NULL)))
        run_script(store, "PRAGMA busy_timeout = 2000; PRAGMA journal_mode = WAL;"
                          "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                          "PRAGMA journal_size_limit = 8388608; PRAGMA temp_store = MEMORY;"
                          "CREATE TABLE IF NOT EXISTS versions"
                          " (part TEXT PRIMARY KEY, version INTEGER NOT NULL)");
    if (db_check(store, err))
        return store;
    db_close(store);
    return NULL;
}

void db_close(db *store)
{
    if (!store)
        return;
    for (size_t i = 0; i < CACHE_SLOTS; i++)
        sqlite3_finalize(store->cache[i].statement);
    sqlite3_close(store->handle);
    free(store->path);
    free(store);
}

bool db_migrate(db *store, const char *part, const char *const *steps, sc_error *err)
{
    int64_t known = 0;
    while (steps[known])
        known++;
    int64_t version =
        db_number(store, "SELECT version FROM versions WHERE part = ?", db_text(part));
    if (version > known)
        return error_set(err, ERROR_CONFLICT, NULL,
                         "%s was written by a later release: its \"%s\" tables are at version "
                         "%lld and this release knows up to %lld",
                         store->path, part, (long long)version, (long long)known);
    if (version == known)
        return db_check(store, err);
    db_begin(store);
    while (version < known)
        run_script(store, steps[version++]);
    db_run(store, "INSERT OR REPLACE INTO versions VALUES (?, ?)", db_text(part), db_int(known));
    return db_commit(store, err);
}

void db_begin(db *store)
{
    db_run(store, store->depth++ ? "SAVEPOINT nested" : "BEGIN IMMEDIATE");
}

/* Leaves the outermost transaction after a failure. SQLite may have left it already. */
static void abandon(db *store)
{
    for (size_t i = 0; i < CACHE_SLOTS; i++)
        sqlite3_reset(store->cache[i].statement);
    if (!sqlite3_get_autocommit(store->handle))
        sqlite3_exec(store->handle, "ROLLBACK", NULL, NULL, NULL);
    store->losses++;
}

bool db_commit(db *store, sc_error *err)
{
    db_run(store, --store->depth ? "RELEASE nested" : "COMMIT");
    if (store->failure.kind && !store->depth)
        abandon(store);
    return db_check(store, err);
}

void db_rollback(db *store)
{
    run_script(store, --store->depth ? "ROLLBACK TO nested; RELEASE nested" : "ROLLBACK");
    if (store->failure.kind && !store->depth) {
        abandon(store);
        db_check(store, NULL);
    }
}

bool db_check(db *store, sc_error *err)
{
    if (!store->failure.kind)
        return true;
    if (err)
        *err = store->failure;
    if (!store->depth)
        store->failure.kind = ERROR_NONE;
    return false;
}

uint64_t db_losses(const db *store)
{
    return store->losses;
}

/* The prepared form of `sql`; it takes the place of the idle statement unused for longest. */
static sqlite3_stmt *prepared(db *store, const char *sql)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (const char *at = sql; *at; at++)
        hash = (hash ^ (uint8_t)*at) * UINT64_C(0x100000001B3);
    size_t oldest = 0;
    for (size_t i = 0; i < CACHE_SLOTS; i++) {
        sqlite3_stmt *statement = store->cache[i].statement;
        if (statement && store->cache[i].hash == hash && !strcmp(sqlite3_sql(statement), sql)) {
            store->cache[i].used = ++store->uses;
            return statement;
        }
        if (store->cache[i].used < store->cache[oldest].used && !sqlite3_stmt_busy(statement))
            oldest = i;
    }
    sqlite3_stmt *statement = NULL;
    if (!succeeded(store, sqlite3_prepare_v2(store->handle, sql, -1, &statement, NULL)))
        return NULL;
    sqlite3_finalize(store->cache[oldest].statement);
    store->cache[oldest].statement = statement;
    store->cache[oldest].hash = hash;
    store->cache[oldest].used = ++store->uses;
    return statement;
}

static int bind_value(sqlite3_stmt *statement, int index, const db_value *value)
{
    switch (value->type) {
    case DB_INT:
        return sqlite3_bind_int64(statement, index, value->integer);
    case DB_REAL:
        return sqlite3_bind_double(statement, index, value->real);
    case DB_TEXT:
        return sqlite3_bind_text(statement, index, value->pointer, -1, SQLITE_STATIC);
    case DB_BLOB:
        return sqlite3_bind_blob64(statement, index, value->pointer ? value->pointer : "",
                                   (uint64_t)value->integer, SQLITE_STATIC);
    case DB_JSON:
        return sqlite3_bind_text(statement, index, json_compact(value->pointer), -1, free);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

db_rows *db_query_with(db *store, const char *sql, const db_value *values)
{
    sqlite3_stmt *statement = store->failure.kind ? NULL : prepared(store, sql);
    if (!statement)
        return NULL;
    for (int i = 0; i < sqlite3_bind_parameter_count(statement) && !store->failure.kind; i++) {
        if (values[i].type == DB_END)
            error_fill(&store->failure, ERROR_INTERNAL, NULL, "only %d values for: %s", i, sql);
        succeeded(store, bind_value(statement, i + 1, &values[i]));
    }
    return statement;
}

bool db_next(db *store, db_rows *rows)
{
    if (rows && !store->failure.kind) {
        int code = sqlite3_step(rows);
        if (succeeded(store, code) && code == SQLITE_ROW)
            return true;
    }
    db_finish(rows);
    return false;
}

void db_finish(db_rows *rows)
{
    if (rows) {
        sqlite3_reset(rows);
        sqlite3_clear_bindings(rows);
    }
}

/* Ends a query after its first row. A writing one runs to its end, where it may still fail. */
static void finish_after_first(db *store, db_rows *rows)
{
    while (!sqlite3_stmt_readonly(rows) && db_next(store, rows))
        continue;
    db_finish(rows);
}

int64_t db_run_with(db *store, const char *sql, const db_value *values)
{
    for (db_rows *rows = db_query_with(store, sql, values); db_next(store, rows);)
        continue;
    return store->failure.kind ? 0 : sqlite3_changes64(store->handle);
}

int64_t db_number_with(db *store, const char *sql, const db_value *values)
{
    db_rows *rows = db_query_with(store, sql, values);
    if (!db_next(store, rows))
        return 0;
    int64_t number = db_column_int(rows, 0);
    finish_after_first(store, rows);
    return number;
}

static json_t *column_json(db_rows *rows, int column, const char *form)
{
    int type = sqlite3_column_type(rows, column);
    if (type == SQLITE_NULL)
        return json_null();
    if (strcmp(form, ":time") == 0)
        return json_time(db_column_int(rows, column));
    if (strcmp(form, ":bool") == 0)
        return json_boolean(db_column_int(rows, column));
    if (strcmp(form, ":json") == 0)
        return json_loads(db_column_text(rows, column), JSON_DECODE_ANY, NULL);
    if (type == SQLITE_INTEGER)
        return json_integer(db_column_int(rows, column));
    if (type == SQLITE_FLOAT)
        return json_real(sqlite3_column_double(rows, column));
    return json_string(db_column_text(rows, column));
}

static json_t *row_json(db_rows *rows)
{
    json_t *row = json_object();
    for (int column = 0; column < sqlite3_column_count(rows); column++) {
        const char *name = sqlite3_column_name(rows, column);
        size_t length = strcspn(name, ":");
        json_t *value = column_json(rows, column, name + length);
        if (length)
            json_object_setn_new(row, name, length, value ? value : json_null());
        else
            json_object_update_new(row, value);
    }
    return row;
}

json_t *db_object_with(db *store, const char *sql, const db_value *values)
{
    db_rows *rows = db_query_with(store, sql, values);
    if (!db_next(store, rows))
        return NULL;
    json_t *row = row_json(rows);
    finish_after_first(store, rows);
    return row;
}

json_t *db_objects_with(db *store, const char *sql, const db_value *values)
{
    json_t *all = json_array();
    for (db_rows *rows = db_query_with(store, sql, values); db_next(store, rows);)
        json_array_append_new(all, row_json(rows));
    return all;
}

int64_t db_column_int(db_rows *rows, int column)
{
    return sqlite3_column_int64(rows, column);
}

const char *db_column_text(db_rows *rows, int column)
{
    const char *text = (const char *)sqlite3_column_text(rows, column);
    return text ? text : "";
}

const void *db_column_blob(db_rows *rows, int column, size_t *size)
{
    const void *data = sqlite3_column_blob(rows, column);
    *size = (size_t)sqlite3_column_bytes(rows, column);
    return data;
}

static sqlite3_blob *open_bytes(db *store, const char *table, int64_t row, bool writing)
{
    sqlite3_blob *blob = NULL;
    if (!store->failure.kind)
        succeeded(store,
                  sqlite3_blob_open(store->handle, "main", table, "bytes", row, writing, &blob));
    return blob;
}

void db_write_bytes(db *store, const char *table, int64_t row, const void *data, size_t size)
{
    sqlite3_blob *blob = open_bytes(store, table, row, true);
    if (blob && size)
        succeeded(store, sqlite3_blob_write(blob, data, (int)size, 0));
    succeeded(store, sqlite3_blob_close(blob));
}

bool db_read_bytes(db *store, const char *table, int64_t row, size_t offset, void *out, size_t size)
{
    sqlite3_blob *blob = open_bytes(store, table, row, false);
    if (blob && size)
        succeeded(store, sqlite3_blob_read(blob, out, (int)size, (int)offset));
    return succeeded(store, sqlite3_blob_close(blob));
}
