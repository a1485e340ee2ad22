#include "services/ingest/search.h"

#include <ctype.h>
#include <string.h>

#include "common/service/page.h"
#include "common/util/buffer.h"
#include "common/util/json.h"
#include "proto/msi/geometry.h"
#include "proto/station/scopes.h"
#include "services/ingest/parameters.h"
#include "services/ingest/views.h"

enum {
    MAX_WORDS = 12
};

/* The filters that compare a column with a parameter. The first is bound as ?1. */
static const struct {
    const char *parameter;
    const char *column;
    const char *const *choices;
} MATCHES[] = {
    {"state", "state",
     (const char *const[]){"draft", "approved", "in_force", "expired", "cancelled", NULL}},
    {"delivery", "progress",
     (const char *const[]){"queued", "on_air", "sent", "confirmed", "failed", "cancelled", NULL}},
    {"priority", "priority",
     (const char *const[]){"distress", "urgency", "safety", "routine", NULL}},
    {"format", "format",
     (const char *const[]){"navtex", "navarea", "wmo", "text", "cap", "s124", "grib", "sigrid3",
                           "image", "file", "bulletin", "cancellation", NULL}},
    {"series", "series", NULL},
    {"source", "source", NULL},
    {"submitted_by", "submitted_by", NULL},
};

/* The other values, by their place among all that are bound. */
enum {
    OWNER = sizeof MATCHES / sizeof *MATCHES,
    SINCE,
    UNTIL,
    SOUTH,
    WEST,
    NORTH,
    WIDTH,
    BEFORE,
    VALUE_COUNT
};

/* An absent filter is left out of the SQL, so that it costs nothing on each row. */
typedef struct {
    buffer sql;
    db_value values[VALUE_COUNT + 1];
} filter;

static void require(filter *wanted, const char *column, const char *relation, int place,
                    db_value value)
{
    buffer_printf(&wanted->sql, " AND %s %s ?%d", column, relation, place + 1);
    wanted->values[place] = value;
}

static bool read_box(const char *text, filter *wanted, sc_error *err)
{
    msi_box box;
    if (!msi_box_parse(text, "bbox", &box, err))
        return false;
    require(wanted, "north", ">=", SOUTH, db_real(box.south));
    require(wanted, "south", "<=", NORTH, db_real(box.north));
    /* Two arcs meet if either starts within the other. */
    buffer_printf(&wanted->sql,
                  " AND (west - ?%d + 360 * (west < ?%d) <= ?%d"
                  " OR ?%d - west + 360 * (west > ?%d) <= east - west + 360 * (east < west))",
                  WEST + 1, WEST + 1, WIDTH + 1, WEST + 1, WEST + 1);
    wanted->values[WEST] = db_real(box.west);
    wanted->values[WIDTH] = db_real(box.east - box.west + (box.east < box.west ? 360 : 0));
    return true;
}

static bool read_filter(const request *asked, int64_t before, filter *wanted, sc_error *err)
{
    for (int i = 0; i < VALUE_COUNT; i++)
        wanted->values[i] = db_null();
    buffer_printf(&wanted->sql, "SELECT seq FROM messages INDEXED BY messages_listed WHERE 1");
    require(wanted, "seq", "<", BEFORE, db_int(before));
    for (int i = 0; i < OWNER; i++) {
        const char *name = MATCHES[i].parameter, *text = json_text(asked->body, name);
        if (MATCHES[i].choices &&
            !parameter_choice(asked->body, name, MATCHES[i].choices, &text, err))
            return false;
        if (text[0])
            require(wanted, MATCHES[i].column, "=", i, db_text(text));
    }
    if (!scopes_allow(asked->message->actor, SCOPE_READ))
        require(wanted, "submitted_by", "=", OWNER, db_text(asked->actor));
    int64_t since = 0, until = 0;
    const char *box = json_text(asked->body, "bbox");
    if (!parameter_time(asked->body, "since", &since, err) ||
        !parameter_time(asked->body, "until", &until, err) ||
        (box[0] && !read_box(box, wanted, err)))
        return false;
    if (since)
        require(wanted, "submitted_at", ">=", SINCE, db_int(since));
    if (until)
        require(wanted, "submitted_at", "<", UNTIL, db_int(until));
    buffer_printf(&wanted->sql, " ORDER BY seq DESC");
    return true;
}

static bool is_word_byte(char byte)
{
    return byte & 0x80 || isalnum((unsigned char)byte);
}

/* Makes an FTS5 query that wants every word, the last perhaps unfinished. Each is quoted, so
 * nothing that a user types is syntax. */
static bool read_words(const json_t *body, buffer *query, sc_error *err)
{
    const char *text;
    if (!parameter_label(body, "q", &text, err))
        return false;
    for (int count = 0; *text;) {
        int length = 0;
        while (is_word_byte(text[length]))
            length++;
        if (length && ++count > MAX_WORDS)
            return error_set(err, ERROR_INVALID, "q", "a search has at most %d words", MAX_WORDS);
        if (length)
            buffer_printf(query, "\"%.*s\"%s ", length, text,
                          length > 1 && !text[length] ? "*" : "");
        text += length ? length : 1;
    }
    return true;
}

static int64_t next_seq(db *store, db_rows **rows)
{
    if (*rows && !db_next(store, *rows))
        *rows = NULL;
    return *rows ? db_column_int(*rows, 0) : 0;
}

/* Walks the filter's rows and the words' rows side by side, both newest first. Letting SQLite join
 * them would look up every message that has a common word. */
static json_t *find(db *store, const filter *wanted, const char *words, page place)
{
    db_rows *passed = db_query_with(store, buffer_text(&wanted->sql), wanted->values);
    db_rows *worded = words[0] ? db_query(store,
                                          "SELECT rowid FROM words WHERE words MATCH ?"
                                          " AND rowid < ? ORDER BY rowid DESC",
                                          db_text(words), db_int(place.before))
                               : NULL;
    json_t *views = json_array();
    int64_t seq, match = INT64_MAX;
    while (match && (int64_t)json_array_size(views) <= place.limit &&
           (seq = next_seq(store, &passed))) {
        while (words[0] && match > seq)
            match = next_seq(store, &worded);
        if (words[0] && match != seq)
            continue;
        json_t *view = views_message(store, seq);
        json_object_set_new(view, "cursor", json_integer(seq));
        json_array_append_new(views, view);
    }
    db_finish(passed);
    db_finish(worded);
    return views;
}

bool search_list(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    page place;
    filter wanted = {0};
    buffer words = {0};
    bool ok = page_read(asked->body, &place, err) &&
              read_filter(asked, place.before, &wanted, err) &&
              read_words(asked->body, &words, err);
    if (ok)
        envelope_set_body(
            asked->reply,
            page_reply(place, "messages", find(store, &wanted, buffer_text(&words), place)));
    buffer_free(&words);
    buffer_free(&wanted.sql);
    return ok;
}
