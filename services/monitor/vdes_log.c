#include "services/monitor/vdes_log.h"

#include <string.h>

#include "common/service/page.h"
#include "common/util/json.h"
#include "proto/bus/vdes.h"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE vdes_heard (id INTEGER PRIMARY KEY AUTOINCREMENT, bearer TEXT NOT NULL,"
    " source INTEGER NOT NULL, sha256 TEXT NOT NULL, size INTEGER NOT NULL,"
    " heard_at INTEGER NOT NULL, sinr_db REAL NOT NULL);"
    "CREATE INDEX vdes_heard_by_time ON vdes_heard (heard_at)",
    NULL,
};

bool vdes_log_open(db *store, sc_error *err)
{
    return db_migrate(store, "vdes", MIGRATIONS, err);
}

bool vdes_log_add(db *store, json_t *heard, sc_error *err)
{
    db_begin(store);
    db_run(store,
           "INSERT INTO vdes_heard (bearer, source, sha256, size, heard_at, sinr_db)"
           " VALUES (?, ?, ?, ?, ?, ?)",
           db_text(json_text(heard, "bearer")), db_int(json_int(heard, "source")),
           db_text(json_text(heard, "sha256")), db_int(json_int(heard, "size")),
           db_int(json_int(heard, "heard_at")), db_real(json_double(heard, "sinr_db")));
    outbox_add(store, clock_utc(), BUS_VDES_HEARD, json_incref(heard));
    return db_commit(store, err);
}

void vdes_log_prune(db *store, int64_t time)
{
    db_run(store, "DELETE FROM vdes_heard WHERE heard_at < ?", db_int(time));
}

bool vdes_log_list(void *context, request *asked, sc_error *err)
{
    const char *bearer = json_text(asked->body, "bearer");
    page wanted;
    if (!page_read(asked->body, &wanted, err))
        return false;
    if (*bearer && strcmp(bearer, VDE_BEARER) != 0 && strcmp(bearer, ASM_BEARER) != 0)
        return error_set(err, ERROR_INVALID, "bearer", "the bearer must be vde or asm, not \"%s\"",
                         bearer);
    json_t *rows = db_objects(
        context,
        "SELECT id AS cursor, id, bearer, source, sha256, size, heard_at AS \"heard_at:time\","
        " sinr_db FROM vdes_heard WHERE id < ? AND ? IN ('', bearer) ORDER BY id DESC LIMIT ? + 1",
        db_int(wanted.before), db_text(bearer), db_int(wanted.limit));
    return envelope_set_body(asked->reply, page_reply(wanted, "broadcasts", rows));
}
