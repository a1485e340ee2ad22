#include "services/ingest/views.h"

#include "common/service/page.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/priority.h"
#include "services/ingest/history.h"

static const char *const STATES[] = {"in_force", "expired", "cancelled"};

int64_t views_find(db *store, const request *asked, sc_error *err)
{
    const char *id = json_text(asked->body, "id");
    int64_t seq = db_number(store, "SELECT seq FROM messages WHERE id = ?", db_text(id));
    if (!seq)
        error_fill(err, ERROR_NOT_FOUND, "id", "there is no message \"%s\"", id);
    return seq;
}

json_t *views_message(db *store, int64_t seq)
{
    json_t *view = db_object(
        store,
        "SELECT id, state, name, format, content_type, subject, priority,"
        " address AS \"address:json\", size, sha256, submitted_at AS \"submitted_at:time\","
        " submitted_by, valid_until AS \"valid_until:time\","
        " repeat_every / 1000000000 AS repeat_every, ended_at AS \"ended_at:time\""
        " FROM messages WHERE seq = ?",
        db_int(seq));
    json_object_set_new(
        view, "deliveries",
        db_objects(store,
                   "SELECT bearer, state, reason, number, airtime / 1e9 AS airtime, times_sent,"
                   " times_heard, on_air_at AS \"on_air_at:time\", sent_at AS \"sent_at:time\","
                   " confirmed_at AS \"confirmed_at:time\", proof AS \"proof:json\""
                   " FROM deliveries WHERE message = ?",
                   db_int(seq)));
    return view;
}

/* Reads the optional filters, in their stored spelling. */
static bool read_filters(const json_t *body, const char **state, const char **priority,
                         sc_error *err)
{
    const char *text = json_text(body, "state");
    int index = text_index(text, STATES, COUNT_OF(STATES));
    if (text[0] && index < 0)
        return error_set(err, ERROR_INVALID, "state",
                         "the state must be in_force, expired or cancelled, not \"%s\"", text);
    *state = text[0] ? STATES[index] : NULL;
    text = json_text(body, "priority");
    msi_priority level = MSI_ROUTINE;
    if (text[0] && !msi_priority_parse(text, &level, err))
        return false;
    *priority = text[0] ? msi_priority_name(level) : NULL;
    return true;
}

bool views_list(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    page wanted;
    const char *state, *priority;
    if (!page_read(asked->body, &wanted, err) || !read_filters(asked->body, &state, &priority, err))
        return false;
    /* A filter that is absent is left out of the SQL, so that the other can use its index. */
    char *sql = mem_printf("SELECT seq FROM messages WHERE %s AND %s AND seq < ?3"
                           " ORDER BY seq DESC LIMIT ?4 + 1",
                           state ? "state = ?1" : "1", priority ? "priority = ?2" : "1");
    json_t *views = json_array();
    for (db_rows *rows = db_query(store, sql, db_text(state), db_text(priority),
                                  db_int(wanted.before), db_int(wanted.limit));
         db_next(store, rows);) {
        int64_t seq = db_column_int(rows, 0);
        json_t *view = views_message(store, seq);
        json_object_set_new(view, "cursor", json_integer(seq));
        json_array_append_new(views, view);
    }
    free(sql);
    return envelope_set_body(asked->reply, page_reply(wanted, "messages", views));
}

bool views_get(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    int64_t seq = views_find(store, asked, err);
    if (!seq)
        return false;
    json_t *view = views_message(store, seq);
    json_object_set_new(view, "history", history_view(store, seq));
    return envelope_set_body(asked->reply, view);
}

bool views_content(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    int64_t seq = views_find(store, asked, err);
    if (!seq)
        return false;
    json_t *about = db_object(
        store, "SELECT name, content_type, sha256, size FROM messages WHERE seq = ?", db_int(seq));
    int64_t row = db_number(store, "SELECT id FROM contents WHERE sha256 = ?",
                            db_text(json_text(about, "sha256")));
    size_t size = (size_t)json_int(about, "size");
    db_read_bytes(store, "contents", row, 0, envelope_attach(asked->reply, size), size);
    return envelope_set_body(asked->reply, about);
}
