#include "services/navdat-tx/journal.h"

#include "common/service/page.h"
#include "common/util/json.h"
#include "proto/bus/messages.h"
#include "proto/bus/navdat_frame.h"

const char *const JOURNAL_MIGRATIONS[] = {
    "CREATE TABLE transmissions (seq INTEGER PRIMARY KEY AUTOINCREMENT,"
    " started_at INTEGER NOT NULL, ended_at INTEGER NOT NULL, frames INTEGER NOT NULL,"
    " mode TEXT NOT NULL, power_watts REAL NOT NULL, problem TEXT);"
    "CREATE INDEX transmissions_by_end ON transmissions (ended_at)",
    NULL,
};

static void add_frame(db *store, journal_frame frame, const char *problem)
{
    static const char *const EXTEND_OR_START[] = {
        "UPDATE transmissions SET ended_at = ?2, frames = frames + 1"
        " WHERE ended_at = ?1 AND mode = ?3 AND power_watts = ?4 AND problem IS ?5",
        "INSERT INTO transmissions (started_at, ended_at, frames, mode, power_watts, problem)"
        " VALUES (?1, ?2, 1, ?3, ?4, ?5)",
    };
    json_t *mode = bus_navdat_mode_view(frame.mode);
    for (size_t i = 0; i < 2; i++)
        if (db_run(store, EXTEND_OR_START[i], db_int(frame.emit_at),
                   db_int(frame.emit_at + NAVDAT_FRAME_NS), db_json(mode),
                   db_real(frame.power_watts), db_text(problem)))
            break;
    json_decref(mode);
}

void journal_record(const service *owner, journal_frame frame, const char *problem)
{
    db_begin(owner->store);
    add_frame(owner->store, frame, problem);
    outbox_add(owner->store, clock_utc(), BUS_FRAME_OUTCOME,
               json_pack("{s:s, s:I, s:b, s:s?}", "site",
                         config_text(owner->settings, "transmitter.name"), "emit_at",
                         (json_int_t)frame.emit_at, "emitted", !problem, "reason", problem));
    sc_error err;
    if (!db_commit(owner->store, &err))
        log_failure("frame.not_recorded", &err);
    metrics_count(problem ? "navdat_frames_dropped_total" : "navdat_frames_emitted_total", 1);
    if (problem)
        log_warning("frame.dropped", "{s:o, s:s}", "emit_at", json_time(frame.emit_at), "cause",
                    problem);
}

int64_t journal_last_emission(db *store)
{
    return db_number(
        store, "SELECT ended_at FROM transmissions WHERE problem IS NULL ORDER BY ended_at DESC");
}

bool journal_list(void *context, request *asked, sc_error *err)
{
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    json_t *rows = db_objects(((service *)context)->store,
                              "SELECT seq AS cursor, started_at AS \"started_at:time\","
                              " ended_at AS \"ended_at:time\", frames, mode AS \"mode:json\","
                              " power_watts, problem IS NULL AS \"emitted:bool\", problem"
                              " FROM transmissions WHERE seq < ? ORDER BY seq DESC LIMIT ? + 1",
                              db_int(wanted.before), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "transmissions", rows));
}

void journal_prune(void *context)
{
    const service *owner = context;
    db_run(owner->store, "DELETE FROM transmissions WHERE ended_at < ?",
           db_int(clock_utc() - config_duration(owner->settings, "transmitter.keep")));
}
