#include "services/mux/courier.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "common/util/utc.h"
#include "proto/bus/vdes.h"
#include "proto/station/station.h"
#include "services/mux/ledger.h"

#define CALL_TIMEOUT (10 * NS_PER_S)
/* Long enough to outlast a muted or broken transmitter. */
#define RETRACTION_LIFE NS_PER_DAY

enum {
    PASSES_AT_ONCE = 50
};

/* Tells a receiver that the rest of a VDE payload is a message file. */
static const uint8_t FILE_FORMAT[] = {0xFF, 0x00};

static const char *const MIGRATIONS[] = {
    /* One attempt at one destination. Its id names the transfer to vde. */
    "CREATE TABLE vdes_sendings (id INTEGER PRIMARY KEY AUTOINCREMENT,"
    " number INTEGER NOT NULL REFERENCES navdat_files ON DELETE CASCADE,"
    " attempt INTEGER NOT NULL, destination INTEGER NOT NULL,"
    " state TEXT NOT NULL," /* new or handed; then sent, delivered, failed or stopped */
    " sha256 TEXT, reason TEXT, sinr_db REAL);"
    "CREATE INDEX vdes_sendings_by_number ON vdes_sendings (number);"
    "CREATE INDEX vdes_sendings_by_hash ON vdes_sendings (sha256);"
    "CREATE INDEX vdes_sendings_open ON vdes_sendings (number) WHERE state IN ('new', 'handed')",
    NULL,
};

static json_t *proof_of(const char *by, const char *digest, int64_t time, json_t *sinr_db)
{
    return json_pack("{s:s, s:s, s:n, s:n, s:o, s:O?}", "by", by, "file_sha256", digest, "sha256",
                     "monitor_file", "heard_at", json_time(time), "sinr_db", sinr_db);
}

/* Tells the ledger what became of an attempt, once it is over at every destination. */
static void conclude(const courier *self, int64_t number, int64_t attempt, int64_t time)
{
    db *store = self->owner->store;
    json_t *all = db_object(
        store,
        "SELECT sum(state IN ('new', 'handed', 'stopped')) AS open, min(state = 'delivered') AS "
        "acknowledged,"
        " max(sha256) AS sha256, min(sinr_db) AS sinr_db, group_concat(iif(state = 'failed',"
        " iif(destination, printf('ship %09d: ', destination), '') || reason, NULL), '; ') AS "
        "reason"
        " FROM vdes_sendings WHERE number = ? AND attempt = ?",
        db_int(number), db_int(attempt));
    if (!json_int(all, "open") && json_text(all, "reason")[0]) {
        ledger_missed(store, number, self->plan, attempt, json_text(all, "reason"), time);
    } else if (!json_int(all, "open") && ledger_sent(store, number, self->plan, time) &&
               json_int(all, "acknowledged")) {
        ledger_confirm(store, number, self->plan, time,
                       proof_of("acknowledgement", json_text(all, "sha256"), time,
                                json_object_get(all, "sinr_db")));
        ledger_retire(store, number, time);
    }
    json_decref(all);
}

static void end_sending(const courier *self, int64_t id, const char *state, const json_t *about,
                        int64_t time)
{
    json_t *row =
        db_object(self->owner->store,
                  "UPDATE vdes_sendings SET state = ?2, reason = coalesce(?3 ->> 'reason',"
                  " 'it failed'), sinr_db = ?3 ->> 'sinr_db' WHERE id = ?1"
                  " AND state IN ('new', 'handed', 'stopped') RETURNING number, attempt",
                  db_int(id), db_text(state), db_json(about));
    if (row)
        conclude(self, json_int(row, "number"), json_int(row, "attempt"), time);
    json_decref(row);
}

static void take_progress(void *context, const json_t *progress, int64_t written)
{
    (void)written;
    const courier *self = context;
    db *store = self->owner->store;
    const char *state = json_text(progress, "state");
    int64_t time = json_int(progress, "time");
    json_t *row = db_object(
        store,
        "SELECT id, number FROM vdes_sendings WHERE ?1 LIKE 'mux-%' AND id = substr(?1, 5) + 0",
        db_text(json_text(progress, "transfer")));
    ledger_note_vdes_site(store, json_text_or(progress, "site", NULL));
    if (row && strcmp(state, "on_air") == 0)
        ledger_on_air(store, json_int(row, "number"), time);
    else if (row)
        end_sending(self, json_int(row, "id"), state, progress, time);
    json_decref(row);
}

void courier_take_heard(const courier *self, const json_t *heard)
{
    const char *digest = json_text(heard, "sha256");
    int64_t number =
        db_number(self->owner->store,
                  "SELECT number FROM vdes_sendings JOIN navdat_files USING (number)"
                  " WHERE sha256 = ? AND bearer = ? AND NOT destination ORDER BY id DESC",
                  db_text(digest), db_text(json_text(heard, "bearer")));
    int64_t time = json_int(heard, "heard_at");
    if (number && json_int(heard, "source") == config_int(self->owner->settings, "vdes.mmsi"))
        ledger_confirm(self->owner->store, number, self->plan, time,
                       proof_of("monitor", digest, time, json_object_get(heard, "sinr_db")));
}

/* A file for ships alone goes to each of them; any other is broadcast. A retry leaves out the ships
 * that acknowledged it when they were last tried. */
static void start_pass(db *store, int64_t number)
{
    db_run(
        store,
        "WITH file AS (SELECT turn, terms -> 'address' AS address, 1 + (SELECT"
        " coalesce(max(attempt), 0) FROM vdes_sendings WHERE number = ?1) AS attempt"
        " FROM navdat_files WHERE number = ?1)"
        " INSERT INTO vdes_sendings (number, attempt, destination, state)"
        " SELECT ?1, attempt, value + 0, 'new' FROM file, json_each(iif(address -> 'mmsi' != '[]'"
        " AND address -> 'group' = '[]' AND address -> 'area' = '[]', address -> 'mmsi', '[0]'))"
        " WHERE turn < ?2 OR 'delivered' IS NOT (SELECT state FROM vdes_sendings"
        " WHERE number = ?1 AND destination = value + 0 ORDER BY vdes_sendings.id DESC)",
        db_int(number), db_int(LEDGER_RETRY));
    db_run(store, "UPDATE navdat_files SET under_way = 1 WHERE number = ?", db_int(number));
}

static void call_next(courier *self);

static void answered(void *context, const envelope *reply)
{
    courier *self = context;
    db *store = self->owner->store;
    json_t *about = self->calling;
    self->calling = NULL;
    db_begin(store);
    if (reply->error.kind == ERROR_UNAVAILABLE) {
        /* It is asked again at the next step. */
    } else if (json_int(about, "withdrawn")) {
        db_run(store,
               "UPDATE vdes_sendings SET state = 'stopped' WHERE number = ? AND state IN ('new', "
               "'handed')",
               db_int(json_int(about, "number")));
    } else if (reply->error.kind) {
        json_object_set_new(about, "reason", json_string(reply->error.text));
        end_sending(self, json_int(about, "id"), "failed", about, clock_utc());
    } else {
        db_run(store, "UPDATE vdes_sendings SET state = 'handed' WHERE id = ? AND state = 'new'",
               db_int(json_int(about, "id")));
    }
    json_decref(about);
    if (db_commit(store, NULL) && reply->error.kind != ERROR_UNAVAILABLE)
        call_next(self);
}

/* The command that hands a sending over, with the hash of its bytes stored; or NULL. */
static envelope *make_handover(db *store, const json_t *sending)
{
    int64_t number = json_int(sending, "number");
    db_begin(store);
    json_t *body =
        !ledger_verify(store, number, true, clock_utc())
            ? NULL
            : db_object(store,
                        "SELECT 'mux-' || id AS transfer, bearer, destination, message,"
                        " terms ->> 'priority' AS priority, valid_until, terms ->> 'name' AS name,"
                        " header_size + body_size AS size FROM vdes_sendings"
                        " JOIN navdat_files USING (number) WHERE id = ?",
                        db_int(json_int(sending, "id")));
    envelope *handover = body ? envelope_create(BUS_VDE_SEND, body) : NULL;
    if (handover) {
        size_t lead = strcmp(json_text(body, "bearer"), VDE_BEARER) == 0 ? sizeof FILE_FORMAT : 0;
        size_t size = (size_t)json_int(body, "size");
        uint8_t *bytes = envelope_attach(handover, lead + size);
        memcpy(bytes, FILE_FORMAT, lead);
        char digest[SHA256_HEX_SIZE] = "";
        if (db_read_bytes(store, "navdat_bytes", number, 0, bytes + lead, size))
            sha256_hex(bytes, lead + size, digest);
        db_run(store, "UPDATE vdes_sendings SET sha256 = ? WHERE id = ?", db_text(digest),
               db_int(json_int(sending, "id")));
    }
    if (db_commit(store, NULL))
        return handover;
    envelope_destroy(handover);
    return NULL;
}

/* One call at a time, and withdrawals first: stopping a message must not catch its next revision.
 */
static void call_next(courier *self)
{
    db *store = self->owner->store;
    json_t *next =
        self->calling
            ? NULL
            : db_object(store,
                        "SELECT id, number, message, bearer, stage = 'done' AS withdrawn"
                        " FROM vdes_sendings CROSS JOIN navdat_files USING (number)"
                        " WHERE state IN ('new', 'handed') AND (state = 'new' OR stage = 'done')"
                        " ORDER BY withdrawn DESC, priority, id LIMIT 1");
    envelope *asking = !next ? NULL
                       : json_int(next, "withdrawn")
                           ? envelope_create(BUS_VDE_STOP, json_copy(next))
                           : make_handover(store, next);
    if (!asking) {
        json_decref(next);
        return;
    }
    self->calling = next;
    bus_call(self->owner->link, STATION_VDE, asking, CALL_TIMEOUT, answered, self);
}

void courier_step(courier *self, int64_t now)
{
    db *store = self->owner->store;
    json_t *due = db_objects(
        store,
        "SELECT number FROM navdat_files WHERE stage = 'parcel' AND NOT under_way"
        " AND due_at <= ?1 AND valid_until > ?1 ORDER BY priority, turn, due_at LIMIT ?2",
        db_int(now), db_int(PASSES_AT_ONCE));
    if (json_array_size(due)) {
        db_begin(store);
        for (size_t i = 0; i < json_array_size(due); i++)
            start_pass(store, json_int(json_array_get(due, i), "number"));
        db_commit(store, NULL); /* the next step tries again */
    }
    json_decref(due);
    call_next(self);
}

void courier_retract(db *store, const char *message, int64_t now)
{
    /* Any attempt counts: one that failed, or came before a repeat, may have reached a ship. */
    json_t *order =
        db_object(store,
                  "SELECT json_set(terms, '$.message', '', '$.payload', terms ->> 'retraction',"
                  " '$.repeat_every', 0, '$.valid_until', min(valid_until, ?2 + ?3)) AS \":json\""
                  " FROM navdat_files WHERE message = ?1 AND bearer = 'asm' AND valid_until > ?2"
                  " AND terms ->> 'revision' = (SELECT max(terms ->> 'revision') FROM navdat_files"
                  " WHERE message = ?1 AND bearer = 'asm') AND EXISTS (SELECT 1 FROM vdes_sendings"
                  " WHERE number = navdat_files.number)",
                  db_text(message), db_int(now), db_int(RETRACTION_LIFE));
    if (order)
        ledger_order(store, order);
    json_decref(order);
}

bool courier_open(courier *self, service *owner, const navdat_plan *plan, sc_error *err)
{
    static const event_handler FROM_VDE[] = {{BUS_VDE_PROGRESS, take_progress}, {0}};
    *self = (courier){owner, plan, NULL};
    if (!db_migrate(owner->store, "courier", MIGRATIONS, err))
        return false;
    service_follow(owner, STATION_VDE, FROM_VDE, NULL, self);
    return true;
}
