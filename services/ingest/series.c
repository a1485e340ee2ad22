#include "services/ingest/series.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/ingest/contents.h"
#include "services/ingest/parameters.h"
#include "services/ingest/records.h"

enum {
    MAX_SERIES = 200,
    MAX_NUMBER = 99999,
    TITLE_LIMIT = 64,
    SUBJECT_SIZE = 256,
};

/* ?1 is the time. */
#define THIS_YEAR "(strftime('%Y', ?1 / 1000000000, 'unixepoch') + 0)"
#define NEXT_NUMBER "iif(year < " THIS_YEAR ", 1, next_number)"
#define SERIES_SELECT                                   \
    "SELECT id, title, " NEXT_NUMBER " AS next_number," \
    " bulletin_every / 1000000000 AS bulletin_every FROM series"

bool series_check(db *store, const char *id, const char *field, sc_error *err)
{
    return db_number(store, "SELECT 1 FROM series WHERE id = ?", db_text(id)) ||
           error_set(err, strcmp(field, "id") == 0 ? ERROR_NOT_FOUND : ERROR_UNPROCESSABLE, field,
                     "there is no series \"%s\"", id);
}

static void head_text(db *store, int64_t seq, const char *reference, const char *text)
{
    char *headed = mem_printf("%s\n%s", reference, text);
    content air = content_describe(headed, strlen(headed), true);
    content_store(store, &air, false);
    db_run(store,
           "UPDATE messages SET air_type = ?, air_size = ?, air_packed_size = ?, air_sha256 = ?"
           " WHERE seq = ?",
           db_text(air.type.name), db_int(air.size), db_int(air.packed_size), db_text(air.sha256),
           db_int(seq));
    free(headed);
}

/* In a series, "CANCEL 11/26" means its own 11/26. */
static void qualify_cancels(db *store, int64_t seq, const char *title)
{
    db_run(store,
           "UPDATE readings SET model = json_set(model, '$.cancels', (SELECT json_group_array("
           " iif(value GLOB '[0-9]*/[0-9][0-9]' AND value NOT GLOB '*[^0-9/]*',"
           " ?2 || ' ' || value, value)) FROM json_each(model, '$.cancels'))) WHERE message = ?1",
           db_int(seq), db_text(title));
}

bool series_number(db *store, int64_t seq, int64_t now)
{
    json_t *row =
        db_object(store,
                  "UPDATE series SET next_number = " NEXT_NUMBER " + 1,"
                  " year = max(year, " THIS_YEAR ") WHERE id = (SELECT series"
                  " FROM messages WHERE seq = ?2) RETURNING title,"
                  " printf('%s %d/%02d', title, next_number - 1, year % 100) AS reference",
                  db_int(now), db_int(seq));
    if (!row)
        return false;
    const char *reference = json_text(row, "reference");
    json_t *message = db_object(store,
                                "SELECT trim(?2 || ' ' || subject) AS subject,"
                                " iif(model ->> '$.details.text_shortened' OR air_type NOT LIKE"
                                " 'text/plain%', NULL, model ->> 'text') AS text"
                                " FROM messages JOIN readings ON message = seq WHERE seq = ?1",
                                db_int(seq), db_text(reference));
    char subject[SUBJECT_SIZE];
    text_copy(subject, sizeof subject, json_text(message, "subject"));
    db_run(store, "UPDATE messages SET reference = ?, subject = ? WHERE seq = ?",
           db_text(reference), db_text(subject), db_int(seq));
    if (json_text(message, "text")[0])
        head_text(store, seq, reference, json_text(message, "text"));
    qualify_cancels(store, seq, json_text(row, "title"));
    records_add_name(store, seq, reference);
    records_add_words(store, seq, reference);
    json_decref(message);
    json_decref(row);
    return true;
}

static bool list(void *context, request *asked, sc_error *err)
{
    (void)err;
    json_t *all =
        db_objects(((service *)context)->store, SERIES_SELECT " ORDER BY id", db_int(asked->now));
    return envelope_set_body(asked->reply, json_pack("{s:o}", "series", all));
}

static bool set_numbering(db *store, const char *id, const json_t *given, int64_t now,
                          sc_error *err)
{
    int64_t next = db_number(store, "SELECT " NEXT_NUMBER " FROM series WHERE id = ?2", db_int(now),
                             db_text(id));
    const char *text = json_text(given, "next_number");
    if (text[0] && !text_to_int(text, next, MAX_NUMBER, &next))
        return error_set(err, ERROR_INVALID, "next_number",
                         "next_number must be from %lld to %d, since no number is used twice; not "
                         "\"%s\"",
                         (long long)next, MAX_NUMBER, text);
    int64_t every = db_number(store, "SELECT bulletin_every FROM series WHERE id = ?", db_text(id));
    if (!parameter_duration(given, "bulletin_every", 0, &every, err))
        return false;
    db_run(store,
           "UPDATE series SET next_number = ?3, year = max(year, " THIS_YEAR "),"
           " bulletin_every = ?4 WHERE id = ?2",
           db_int(now), db_text(id), db_int(next), db_int(every));
    return true;
}

static bool reply_with(db *store, const char *id, const char *action, request *asked)
{
    json_t *view =
        db_object(store, SERIES_SELECT " WHERE id = ?2", db_int(asked->now), db_text(id));
    audit_note(store, asked->now, asked->actor, action, id, json_deep_copy(view));
    return envelope_set_body(asked->reply, view);
}

static bool insert(db *store, const json_t *given, int64_t now, sc_error *err)
{
    const char *id = json_text(given, "id"), *title;
    if (!station_check_name(id, err))
        return error_set(err, ERROR_INVALID, "id", "%s", err->text);
    if (!parameter_label(given, "title", &title, err))
        return false;
    if (!title[0] || strlen(title) > TITLE_LIMIT)
        return error_set(err, ERROR_INVALID, "title",
                         "the title heads each warning, like NAVAREA I, and has 1 to %d bytes",
                         TITLE_LIMIT);
    if (db_number(store, "SELECT count(*) FROM series") >= MAX_SERIES)
        return error_set(err, ERROR_UNPROCESSABLE, "id", "there are already %d series", MAX_SERIES);
    return db_run(store, "INSERT OR IGNORE INTO series VALUES (?, ?, 0, 1, 0, ?)", db_text(id),
                  db_text(title), db_int(now)) ||
           error_set(err, ERROR_CONFLICT, "id", "a series already has that id or title");
}

static bool create(void *context, request *asked, sc_error *err)
{
    static const char *const KNOWN[] = {"id", "title", "next_number", "bulletin_every", NULL};
    db *store = ((service *)context)->store;
    json_t *given = parameters_from_json(json_object_get(asked->body, "changes"), KNOWN, err);
    const char *id = json_text(given, "id");
    bool ok = given && insert(store, given, asked->now, err) &&
              set_numbering(store, id, given, asked->now, err) &&
              reply_with(store, id, "series.created", asked);
    json_decref(given);
    return ok;
}

static bool change(void *context, request *asked, sc_error *err)
{
    static const char *const KNOWN[] = {"next_number", "bulletin_every", NULL};
    db *store = ((service *)context)->store;
    const char *id = json_text(asked->body, "id");
    json_t *given = parameters_from_json(json_object_get(asked->body, "changes"), KNOWN, err);
    bool ok = given && series_check(store, id, "id", err) &&
              set_numbering(store, id, given, asked->now, err) &&
              reply_with(store, id, "series.changed", asked);
    json_decref(given);
    return ok;
}

const command SERIES_COMMANDS[] = {
    {BUS_SERIES_LIST, list, .writes = false},
    {BUS_SERIES_CREATE, create, .writes = true},
    {BUS_SERIES_CHANGE, change, .writes = true},
    {0},
};
