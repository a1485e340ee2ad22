#include "services/monitor/navtex_log.h"

#include <string.h>

#include "common/service/page.h"
#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "proto/station/channels.h"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE navtex_heard (id INTEGER PRIMARY KEY AUTOINCREMENT, bearer TEXT NOT NULL,"
    " header TEXT NOT NULL, station TEXT, subject_letter TEXT, text TEXT NOT NULL,"
    " complete INTEGER NOT NULL, started_at INTEGER NOT NULL, heard_at INTEGER NOT NULL,"
    " quality TEXT NOT NULL);"
    "CREATE INDEX navtex_heard_by_time ON navtex_heard (heard_at)",
    NULL,
};

bool navtex_log_open(db *store, sc_error *err)
{
    return db_migrate(store, "navtex", MIGRATIONS, err);
}

static bool is_letter(const char *text)
{
    return text[0] >= 'A' && text[0] <= 'Z' && !text[1];
}

bool navtex_log_add(db *store, const char *bearer, const navtex_received *message,
                    int64_t started_at, int64_t heard_at, sc_error *err)
{
    const char station[] = {message->header[0], 0}, subject[] = {message->header[1], 0};
    size_t length = strlen(message->text);
    json_t *quality = json_pack(
        "{s:o, s:o, s:I, s:o}", "ebn0_db", json_rounded(message->ebn0_db, 1), "centre_hz",
        json_rounded(message->centre_hz, 1), "lost_characters", (json_int_t)message->lost,
        "error_rate", json_rounded(length ? (double)message->lost / (double)length : 0, 5));
    db_begin(store);
    int64_t id = db_number(
        store,
        "INSERT INTO navtex_heard (bearer, header, station, subject_letter, text, complete,"
        " started_at, heard_at, quality) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
        db_text(bearer), db_text(message->header), db_text(is_letter(station) ? station : NULL),
        db_text(is_letter(subject) ? subject : NULL), db_text(message->text),
        db_int(message->complete), db_int(started_at), db_int(heard_at), db_json(quality));
    outbox_add(store, clock_utc(), BUS_NAVTEX_HEARD,
               json_pack("{s:s, s:I, s:s, s:s, s:b, s:I, s:I, s:O}", "bearer", bearer, "id",
                         (json_int_t)id, "header", message->header, "text", message->text,
                         "complete", message->complete, "started_at", (json_int_t)started_at,
                         "heard_at", (json_int_t)heard_at, "ebn0_db",
                         json_object_get(quality, "ebn0_db")));
    json_decref(quality);
    return db_commit(store, err);
}

void navtex_log_prune(db *store, int64_t time)
{
    db_run(store, "DELETE FROM navtex_heard WHERE heard_at < ?", db_int(time));
}

bool navtex_log_list(void *context, request *asked, sc_error *err)
{
    const char *bearer = json_text(asked->body, "bearer");
    const char *station = json_text(asked->body, "station");
    const char capital[] = {(char)(station[0] & ~0x20), 0};
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    if (bearer[0] && navtex_channel_index(bearer) < 0)
        return error_set(err, ERROR_INVALID, "bearer",
                         "the bearer must be %s, %s or %s, not \"%s\"", NAVTEX_CHANNELS[0].name,
                         NAVTEX_CHANNELS[1].name, NAVTEX_CHANNELS[2].name, bearer);
    if (station[0] && (station[1] || !is_letter(capital)))
        return error_set(err, ERROR_INVALID, "station",
                         "the station must be one letter, not \"%s\"", station);
    json_t *rows = db_objects(
        context,
        "SELECT id AS cursor, id, bearer, header, station, subject_letter, text,"
        " complete AS \"complete:bool\", started_at AS \"started_at:time\","
        " heard_at AS \"heard_at:time\", quality AS \":json\" FROM navtex_heard"
        " WHERE id < ? AND ? IN ('', bearer) AND ? IN ('', station) ORDER BY id DESC LIMIT ? + 1",
        db_int(wanted.before), db_text(bearer), db_text(capital), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "messages", rows));
}
