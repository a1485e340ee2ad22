/* A service's SQLite file.
 *
 * Failure is sticky: once a statement fails, later ones do nothing and queries return no rows,
 * until db_commit or db_check reports the cause. So code between db_begin and db_commit reads as
 * a straight line, and none of it takes effect unless all of it does. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "common/util/error.h"

typedef struct db db;
typedef struct sqlite3_stmt db_rows;

/* A value bound to a `?`. Make one with the functions below. */
typedef struct {
    enum {
        DB_END,
        DB_NULL,
        DB_INT,
        DB_REAL,
        DB_TEXT,
        DB_BLOB,
        DB_JSON
    } type;
    int64_t integer; /* or the size of a blob */
    double real;
    const void *pointer;
} db_value;

#define db_null() ((db_value){.type = DB_NULL})
#define db_int(value) ((db_value){.type = DB_INT, .integer = (int64_t)(value)})
#define db_real(value) ((db_value){.type = DB_REAL, .real = (value)})
#define db_blob(data, size) ((db_value){.type = DB_BLOB, .pointer = (data), .integer = (size)})

/* Text, or NULL for a null pointer. */
static inline db_value db_text(const char *text)
{
    return (db_value){.type = text ? DB_TEXT : DB_NULL, .pointer = text};
}

/* A value's JSON text, or NULL for a null pointer or a JSON null. */
static inline db_value db_json(const json_t *value)
{
    return (db_value){.type = value && !json_is_null(value) ? DB_JSON : DB_NULL, .pointer = value};
}

/* Opens or makes a file (":memory:" for tests) in WAL mode with synchronous=FULL. */
db *db_open(const char *path, sc_error *err);

/* Closes it; NULL is allowed. */
void db_close(db *store);

/* Brings the tables of `part` up to date. Step n of the NULL-ended list runs once, as version
 * n + 1; a released step is never edited. A file from a later release is refused. */
bool db_migrate(db *store, const char *part, const char *const *steps, sc_error *err);

/* Starts a transaction, or a nested one. */
void db_begin(db *store);

/* Ends it. The outermost commit returns once the change is on the disk. After a failure it
 * undoes the whole outermost transaction instead, and returns false. */
bool db_commit(db *store, sc_error *err);

/* Ends it, undoing its changes. */
void db_rollback(db *store);

/* Whether all statements worked. Outside a transaction this also clears the failure. */
bool db_check(db *store, sc_error *err);

/* How many transactions were lost to failures: state kept beside the file is stale when it grows.
 */
uint64_t db_losses(const db *store);

/* The calls below take SQL and then one db_value for each `?`. */
#define DB_CALL(function, store, sql, ...) function(store, sql, (const db_value[]){__VA_ARGS__})

/* Runs a statement; returns how many rows it changed. */
#define db_run(...) DB_CALL(db_run_with, __VA_ARGS__, {0})

/* The first column of the first row as an integer, or 0. Works with RETURNING too. */
#define db_number(...) DB_CALL(db_number_with, __VA_ARGS__, {0})

/* The first row as an object, or NULL; and all rows as an array of objects. Members are named
 * after the columns. A name may end in ":time" (nanoseconds, given as RFC 3339), ":json" (parsed)
 * or ":bool", as in `SELECT sent_at AS "sent_at:time"`. A column named ":json" alone adds the
 * members of its object to the row. */
#define db_object(...) DB_CALL(db_object_with, __VA_ARGS__, {0})
#define db_objects(...) DB_CALL(db_objects_with, __VA_ARGS__, {0})

/* Starts a query: `for (rows = db_query(...); db_next(store, rows);)`. To leave the loop early,
 * call db_finish. Bound text must outlive the loop, and the same SQL cannot be under way twice. */
#define db_query(...) DB_CALL(db_query_with, __VA_ARGS__, {0})

int64_t db_run_with(db *store, const char *sql, const db_value *values);
int64_t db_number_with(db *store, const char *sql, const db_value *values);
json_t *db_object_with(db *store, const char *sql, const db_value *values);
json_t *db_objects_with(db *store, const char *sql, const db_value *values);
db_rows *db_query_with(db *store, const char *sql, const db_value *values);

/* Moves to the next row; false, with the query finished, when there is none. */
bool db_next(db *store, db_rows *rows);

/* Ends a query before its last row. */
void db_finish(db_rows *rows);

/* Columns of the present row, from 0. Text and blobs last until the next row; null text is "". */
int64_t db_column_int(db_rows *rows, int column);
const char *db_column_text(db_rows *rows, int column);
const void *db_column_blob(db_rows *rows, int column, size_t *size);

/* Large values go in a last column named `bytes`, and move without a copy in memory. To store
 * one, insert the row with zeroblob(size), then fill it. */
void db_write_bytes(db *store, const char *table, int64_t row, const void *data, size_t size);
bool db_read_bytes(db *store, const char *table, int64_t row, size_t offset, void *out,
                   size_t size);
