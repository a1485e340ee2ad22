#include "services/ingest/exports.h"

#include <string.h>

#include "common/util/csv.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/bus/messages.h"
#include "proto/msi/xml/s124_writer.h"
#include "proto/station/scopes.h"
#include "services/ingest/contents.h"
#include "services/ingest/history.h"
#include "services/ingest/parameters.h"
#include "services/ingest/views.h"

enum {
    RECORD_LIMIT = 40000, /* entries: a distress relay repeated for two months */
    MAP_LIMIT = 12 << 20, /* bytes */
};

static bool attach_stored(db *store, request *asked, const char *sql, sc_error *err)
{
    int64_t seq = views_find(store, asked, SCOPE_READ, err);
    if (!seq)
        return false;
    json_t *about = db_object(store, sql, db_int(seq));
    size_t size = (size_t)json_int(about, "size");
    content_read(store, json_text(about, "sha256"), envelope_attach(asked->reply, size), size);
    return envelope_set_body(asked->reply, about);
}

static bool get_content(void *context, request *asked, sc_error *err)
{
    return attach_stored(((service *)context)->store, asked,
                         "SELECT name, content_type, sha256, size FROM messages WHERE seq = ?",
                         err);
}

static bool get_broadcast(void *context, request *asked, sc_error *err)
{
    return attach_stored(((service *)context)->store, asked,
                         "SELECT name, air_type AS content_type, air_sha256 AS sha256,"
                         " air_size AS size FROM messages WHERE seq = ?",
                         err);
}

/* Takes the buffer's bytes. */
static bool attach_made(request *asked, buffer *file, const char *stem, const char *ending,
                        const char *type)
{
    envelope_adopt(asked->reply, file->data, file->size);
    return envelope_set_body(asked->reply,
                             json_pack("{s:s+, s:s}", "name", stem, ending, "content_type", type));
}

/* Takes `value`. */
static void append_json(buffer *out, const char *before, json_t *value)
{
    char *text = json_compact(value);
    buffer_printf(out, "%s%s", before, text);
    free(text);
    json_decref(value);
}

static void write_record(db *store, int64_t seq, int64_t since, int64_t until, bool csv,
                         buffer *out)
{
    static const char *const COLUMNS[] = {"time", "event",  "actor", "bearer",
                                          "site", "detail", NULL};
    if (csv) {
        csv_heading(out, COLUMNS);
    } else {
        append_json(out, "{\"message\":", views_message(store, seq));
        buffer_printf(out, ",\"history\":[");
    }
    const char *separator = "";
    for (db_rows *rows = db_query(store,
                                  "SELECT seq FROM history WHERE message = ? AND time >= ?"
                                  " AND time < ? ORDER BY time, seq",
                                  db_int(seq), db_int(since), db_int(until));
         db_next(store, rows); separator = ",") {
        json_t *entry =
            db_object(store, HISTORY_SELECT " WHERE seq = ?", db_int(db_column_int(rows, 0)));
        if (csv)
            csv_row(out, entry, COLUMNS);
        else
            append_json(out, separator, json_incref(entry));
        json_decref(entry);
    }
    buffer_printf(out, "%s", csv ? "" : "]}\n");
}

static bool get_record(void *context, request *asked, sc_error *err)
{
    static const char *const FORMATS[] = {"json", "csv", NULL};
    db *store = ((service *)context)->store;
    const char *format = FORMATS[0];
    int64_t seq = views_find(store, asked, SCOPE_READ, err), since = 0, until = INT64_MAX;
    if (!seq || !parameter_choice(asked->body, "format", FORMATS, &format, err) ||
        !parameter_time(asked->body, "since", &since, err) ||
        !parameter_time(asked->body, "until", &until, err))
        return false;
    if (db_number(store,
                  "SELECT count(*) FROM history WHERE message = ? AND time >= ? AND time < ?",
                  db_int(seq), db_int(since), db_int(until)) > RECORD_LIMIT)
        return error_set(
            err, ERROR_UNPROCESSABLE, "since",
            "the record has more than %d entries; take it in parts with since and until",
            RECORD_LIMIT);
    bool csv = format == FORMATS[1];
    buffer file = {0};
    write_record(store, seq, since, until, csv, &file);
    return attach_made(asked, &file, json_text(asked->body, "id"),
                       csv ? "-record.csv" : "-record.json",
                       csv ? "text/csv; charset=utf-8" : "application/json");
}

/* The message as the station holds it: with its number and its present validity. */
static bool get_s124(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    int64_t seq = views_find(store, asked, SCOPE_READ, err);
    if (!seq)
        return false;
    json_t *message =
        db_object(store,
                  "SELECT model AS \":json\", reference AS id, subject, priority,"
                  " coalesce(issued_at, approved_at, submitted_at) AS \"issued:time\","
                  " coalesce(ended_at, valid_until) AS \"valid_until:time\""
                  " FROM messages JOIN readings ON message = seq WHERE seq = ?",
                  db_int(seq));
    buffer file = {0};
    bool ok = msi_write_s124(message, asked->now, &file, err);
    json_decref(message);
    if (ok)
        return attach_made(asked, &file, json_text(asked->body, "id"), ".gml",
                           "application/gml+xml");
    buffer_free(&file);
    return error_set(err, ERROR_UNPROCESSABLE, "id", "%s", err->text);
}

/* GeoJSON of what is in force, the most urgent first. */
static bool get_map(void *context, request *asked, sc_error *err)
{
    (void)err;
    db *store = ((service *)context)->store;
    buffer file = {0};
    buffer_printf(&file, "{\"type\":\"FeatureCollection\",\"features\":[");
    int count = 0, left_out = 0;
    for (db_rows *rows =
             db_query(store, "SELECT seq FROM messages INDEXED BY messages_listed"
                             " WHERE state = 'in_force' AND south NOTNULL ORDER BY"
                             " instr('distress urgency safety routine', priority), seq DESC");
         db_next(store, rows);) {
        if (file.size > MAP_LIMIT) {
            left_out++;
            continue;
        }
        db_rows *row = db_query(store,
                                "SELECT json_object('type', 'Feature', 'id', id, 'geometry',"
                                " json(sketch), 'properties', json_object('subject',"
                                " iif(subject = '', name, subject), 'priority', priority))"
                                " FROM messages JOIN readings ON message = seq WHERE seq = ?",
                                db_int(db_column_int(rows, 0)));
        if (db_next(store, row))
            buffer_printf(&file, "%s%s", count++ ? "," : "", db_column_text(row, 0));
        db_finish(row);
    }
    buffer_printf(&file, "],\"left_out\":%d}\n", left_out);
    return attach_made(asked, &file, "in-force", ".geojson", "application/geo+json");
}

const command EXPORT_COMMANDS[] = {
    {BUS_MESSAGE_CONTENT, get_content, .writes = false},
    {BUS_MESSAGE_BROADCAST, get_broadcast, .writes = false},
    {BUS_MESSAGE_RECORD, get_record, .writes = false},
    {BUS_MESSAGE_S124, get_s124, .writes = false},
    {BUS_MESSAGE_MAP, get_map, .writes = false},
    {0},
};
