/* Reading the audit trail: by the page, and whole. */
#include <string.h>

#include "common/service/page.h"
#include "common/util/csv.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "services/api/logbook.h"

#define FIELDS "seq, time AS \"time:time\", service, nullif(actor, '') AS actor, action, target"

enum {
    EXPORT_SLICE = 100
};

static const char *const COLUMNS[] = {"seq",    "time",   "service", "actor", "action",
                                      "target", "detail", "hash",    NULL};

static bool read_time(const json_t *query, const char *name, int64_t *time, sc_error *err)
{
    const char *text = json_text(query, name);
    return !*text || utc_parse(text, time) ||
           error_set(err, ERROR_INVALID, name,
                     "%s must be an instant like 2031-05-04T12:00:00Z, not \"%s\"", name, text);
}

/* Only the narrowest of the filters that are given may use its index. */
static char *page_query(const json_t *query)
{
    static const char *const NARROWEST_FIRST[] = {"target", "action", "actor"};
    buffer sql = {0};
    buffer_printf(&sql, "SELECT seq AS cursor, " FIELDS ", detail AS \"detail:json\", hash"
                        " FROM audit WHERE time >= ?4 AND time < ?5 AND seq BETWEEN ?6 AND ?7");
    const char *unindexed = "";
    for (size_t i = 0; i < COUNT_OF(NARROWEST_FIRST); i++) {
        if (*json_text(query, NARROWEST_FIRST[i])) {
            buffer_printf(&sql, " AND %s%s = ?%zu", unindexed, NARROWEST_FIRST[i], i + 1);
            unindexed = "+";
        }
    }
    buffer_printf(&sql, " ORDER BY seq DESC LIMIT ?8 + 1");
    return (char *)sql.data;
}

static json_t *read_page(db *store, const json_t *query, sc_error *err)
{
    page wanted;
    int64_t since = INT64_MIN, until = INT64_MAX;
    if (!page_read(query, &wanted, err) || !read_time(query, "since", &since, err) ||
        !read_time(query, "until", &until, err))
        return NULL;
    int64_t first = INT64_MIN, last = wanted.before - 1;
    if (since != INT64_MIN || until != INT64_MAX) {
        json_t *span = db_object(store,
                                 "SELECT min(first) AS first, min(max(last), ?) AS last"
                                 " FROM audit_blocks WHERE latest >= ? AND earliest < ?",
                                 db_int(last), db_int(since), db_int(until));
        first = json_int(span, "first");
        last = json_int(span, "last");
        json_decref(span);
    }
    char *sql = page_query(query);
    json_t *rows =
        db_objects(store, sql, db_text(json_text(query, "target")),
                   db_text(json_text(query, "action")), db_text(json_text(query, "actor")),
                   db_int(since), db_int(until), db_int(first), db_int(last), db_int(wanted.limit));
    free(sql);
    if (db_check(store, err))
        return page_reply(wanted, "entries", rows);
    json_decref(rows);
    return NULL;
}

void trail_list(exchange *asked)
{
    sc_error err;
    json_t *found = read_page(asked->station->store, asked->parameters, &err);
    if (found)
        exchange_respond_json(asked, MHD_HTTP_OK, found);
    else
        exchange_fail(asked, &err);
}

typedef struct {
    db *store;
    bool csv;
    int64_t next;
    int64_t last; /* the head when it began */
    size_t written;
} export;

static void export_entry(export *job, const json_t *entry, buffer *out)
{
    if (job->csv) {
        csv_row(out, entry, COLUMNS);
    } else {
        char *text = json_compact(entry);
        buffer_printf(out, "%s\n%s", job->written ? "," : "", text);
        free(text);
    }
    job->written++;
    job->next = json_int(entry, "seq") + 1;
}

/* The detail stays the very text that was hashed. */
static stream_step export_slice(void *state, buffer *out)
{
    export *job = state;
    if (!job->written && job->csv)
        csv_heading(out, COLUMNS);
    else if (!job->written)
        buffer_printf(out, "{\"entries\":[");
    json_t *entries = db_objects(job->store,
                                 "SELECT " FIELDS ", detail, hash FROM audit"
                                 " WHERE seq BETWEEN ? AND ? ORDER BY seq LIMIT ?",
                                 db_int(job->next), db_int(job->last), db_int(EXPORT_SLICE));
    size_t count = json_array_size(entries);
    for (size_t i = 0; i < count; i++)
        export_entry(job, json_array_get(entries, i), out);
    json_decref(entries);
    sc_error err;
    if (!db_check(job->store, &err)) {
        log_failure("audit.not_exported", &err);
        return STREAM_FAILED;
    }
    if (count == EXPORT_SLICE)
        return STREAM_MORE;
    if (!job->csv)
        buffer_printf(out, "\n]}\n");
    return STREAM_END;
}

void trail_export(exchange *asked)
{
    db *store = asked->station->store;
    const char *format = json_text(asked->parameters, "format");
    export job = {store, strcmp(format, "csv") == 0, INT64_MIN,
                  .last = chain_head(asked->book->trail).seq};
    sc_error err;
    if (*format && !job.csv && strcmp(format, "json") != 0) {
        error_fill(&err, ERROR_INVALID, "format", "the format must be json or csv, not \"%s\"",
                   format);
        exchange_fail(asked, &err);
        return;
    }
    if (!stream_respond(asked->book->exports, asked, job.csv ? CSV_TYPE : "application/json",
                        export_slice, mem_copy(&job, sizeof job)))
        return;
    exchange_add_disposition(asked, job.csv ? "audit.csv" : "audit.json");
    audit_note(store, clock_utc(), json_text(asked->actor, "name"), "audit.exported", "trail",
               json_pack("{s:I}", "last_entry", (json_int_t)job.last));
    if (!db_check(store, &err)) /* a full disk must not keep the evidence in */
        log_failure("audit.not_noted", &err);
}
