#include "services/vde/transfers.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "common/util/text.h"
#include "proto/vdes/asm/node.h"
#include "proto/vdes/ter/status.h"

#define VIEW                                                                                   \
    "CAST(id AS TEXT) AS id, bearer, kind, origin,"                                            \
    " iif(destination, printf('%09d', destination), NULL) AS \"to\", priority, name, message," \
    " state, reason, size, progress, attempts, created_at AS \"created_at:time\", created_by," \
    " valid_until AS \"valid_until:time\", started_at AS \"started_at:time\","                 \
    " ended_at AS \"ended_at:time\""

enum {
    MAX_MMSI = 999999999
};

struct transfers {
    db *store;
    transfer_hooks hooks[TRANSFERS_MAX_HOOKS];
    size_t hook_count;
    uint64_t revision;
};

const char *const TRANSFER_BEARER_NAMES[] = {"vde", "asm"};
const char *const TRANSFER_KIND_NAMES[] = {"data", "short", "poll"};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE transfers (id INTEGER PRIMARY KEY AUTOINCREMENT, origin TEXT NOT NULL, key TEXT,"
    " note TEXT, bearer TEXT NOT NULL, kind TEXT NOT NULL, destination INTEGER NOT NULL,"
    " unacknowledged INTEGER NOT NULL, priority TEXT NOT NULL, valid_until INTEGER NOT NULL,"
    " name TEXT, message TEXT, created_at INTEGER NOT NULL, created_by TEXT, size INTEGER NOT NULL,"
    " state TEXT NOT NULL DEFAULT 'queued', reason TEXT, progress INTEGER NOT NULL DEFAULT 0,"
    " attempts INTEGER NOT NULL DEFAULT 0, started_at INTEGER, ended_at INTEGER,"
    " UNIQUE (origin, key));"
    "CREATE INDEX transfers_in_turn ON transfers (bearer, priority, kind) WHERE ended_at IS NULL;"
    "CREATE INDEX transfers_by_validity ON transfers (valid_until) WHERE ended_at IS NULL;"
    "CREATE INDEX transfers_by_message ON transfers (message) WHERE ended_at IS NULL;"
    "CREATE INDEX transfers_started ON transfers (id) WHERE state = 'on_air';"
    "CREATE INDEX transfers_by_end ON transfers (ended_at) WHERE ended_at IS NOT NULL;"
    /* Kept only until the transfer ends. */
    "CREATE TABLE transfer_bytes (id INTEGER PRIMARY KEY, sha256 TEXT NOT NULL, bytes BLOB NOT "
    "NULL)",
    NULL,
};

transfers *transfers_open(db *store, sc_error *err)
{
    if (!db_migrate(store, "transfers", MIGRATIONS, err))
        return NULL;
    transfers *self = mem_alloc(1, sizeof *self);
    self->store = store;
    return self;
}

void transfers_close(transfers *self)
{
    free(self);
}

void transfers_hook(transfers *self, transfer_hooks hooks)
{
    if (self->hook_count == TRANSFERS_MAX_HOOKS)
        abort();
    self->hooks[self->hook_count++] = hooks;
}

static bool check_order(const transfer_order *order, sc_error *err)
{
    if (order->destination > MAX_MMSI)
        return error_set(err, ERROR_INVALID, "to", "an MMSI has nine digits");
    if (order->kind == TRANSFER_POLL)
        return (order->destination && order->bearer == BEARER_VDE && !order->size) ||
               error_set(err, ERROR_INVALID, "to", "a poll goes to one ship on VDE, with no data");
    if (!order->size)
        return error_set(err, ERROR_INVALID, NULL, "there is nothing to send");
    if (order->bearer == BEARER_ASM) {
        const vdes_transfer shape = {.destination = order->destination,
                                     .priority = order->priority,
                                     .single_slot = order->kind == TRANSFER_SHORT,
                                     .unacknowledged = order->unacknowledged,
                                     .size = order->size};
        return asm_transfer_slots(&shape, err) > 0;
    }
    size_t most = order->kind == TRANSFER_SHORT ? VDE_MAX_SHORT_BYTES : VDES_MAX_TRANSFER_BYTES;
    return order->size <= most ||
           error_set(err, ERROR_TOO_LARGE, NULL, "this is %zu bytes, and at most %zu fit",
                     order->size, most);
}

int64_t transfers_add(transfers *self, int64_t now, const transfer_order *order, sc_error *err)
{
    int64_t id = db_number(self->store, "SELECT id FROM transfers WHERE origin = ? AND key = ?",
                           db_text(order->origin), db_text(order->key));
    if (id || !check_order(order, err))
        return id;
    if (transfers_waiting(self) >= TRANSFERS_MAX_WAITING) {
        error_fill(err, ERROR_UNAVAILABLE, NULL, "%d transfers are waiting, which is the limit",
                   TRANSFERS_MAX_WAITING);
        return 0;
    }
    id = db_number(
        self->store,
        "INSERT INTO transfers (origin, key, note, bearer, kind, destination, unacknowledged,"
        " priority, valid_until, name, message, created_at, created_by, size)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
        db_text(order->origin), db_text(order->key), db_text(order->note),
        db_text(TRANSFER_BEARER_NAMES[order->bearer]), db_text(TRANSFER_KIND_NAMES[order->kind]),
        db_int(order->destination), db_int(order->unacknowledged),
        db_text(msi_priority_name(order->priority)),
        db_int(order->valid_until ? order->valid_until : now + TRANSFER_DEFAULT_VALIDITY),
        db_text(order->name), db_text(order->message), db_int(now), db_text(order->actor),
        db_int(order->size));
    if (order->size) {
        char digest[SHA256_HEX_SIZE];
        sha256_hex(order->data, order->size, digest);
        db_run(self->store, "INSERT INTO transfer_bytes VALUES (?, ?, zeroblob(?))", db_int(id),
               db_text(digest), db_int(order->size));
        db_write_bytes(self->store, "transfer_bytes", id, order->data, order->size);
    }
    self->revision++;
    return db_check(self->store, err) ? id : 0;
}

static void tell(const transfers *self, int64_t now, const json_t *row, int cqi)
{
    const transfer_change change = {
        .id = json_int(row, "id"),
        .time = now,
        .origin = json_text(row, "origin"),
        .key = json_text(row, "key"),
        .note = json_text(row, "note"),
        .bearer = (transfer_bearer)text_index(json_text(row, "bearer"), TRANSFER_BEARER_NAMES,
                                              BEARER_COUNT),
        .kind =
            (transfer_kind)text_index(json_text(row, "kind"), TRANSFER_KIND_NAMES, TRANSFER_KINDS),
        .destination = (uint32_t)json_int(row, "destination"),
        .state = json_text(row, "state"),
        .reason = json_text(row, "reason"),
        .cqi = cqi};
    bool ended = json_int(row, "ended_at") != 0;
    for (const transfer_hooks *each = self->hooks; each < self->hooks + self->hook_count; each++) {
        void (*hook)(void *, const transfer_change *) = ended ? each->on_end : each->on_start;
        if (hook)
            hook(each->context, &change);
    }
}

void transfers_move(transfers *self, int64_t now, int64_t id, const char *state, const char *reason,
                    int cqi)
{
    json_t *row;
    if (strcmp(state, "on_air") == 0) {
        row = db_object(self->store,
                        "UPDATE transfers SET state = 'on_air', attempts = attempts + 1,"
                        " progress = 0, started_at = coalesce(started_at, ?)"
                        " WHERE id = ? AND ended_at IS NULL RETURNING *",
                        db_int(now), db_int(id));
    } else { /* what really went out wins over a stop that came too late */
        row = db_object(self->store,
                        "UPDATE transfers SET state = ?1, reason = ?2, ended_at = ?3,"
                        " progress = iif(?1 IN ('sent', 'delivered'), size, progress)"
                        " WHERE id = ?4 AND (ended_at IS NULL"
                        " OR (state = 'stopped' AND ?1 IN ('sent', 'delivered'))) RETURNING *",
                        db_text(state), db_text(reason), db_int(now), db_int(id));
        db_run(self->store, "DELETE FROM transfer_bytes WHERE id = ?", db_int(id));
        self->revision++;
    }
    if (row && (json_int(row, "ended_at") || json_int(row, "attempts") == 1))
        tell(self, now, row, cqi);
    json_decref(row);
}

void transfers_announce(const transfers *self, const transfer_arrival *arrival)
{
    for (const transfer_hooks *each = self->hooks; each < self->hooks + self->hook_count; each++)
        if (each->on_received)
            each->on_received(each->context, arrival);
}

uint64_t transfers_revision(const transfers *self)
{
    return self->revision;
}

static void end_all(transfers *self, int64_t now, json_t *rows, const char *state,
                    const char *reason)
{
    size_t index;
    json_t *row;
    json_array_foreach (rows, index, row)
        transfers_move(self, now, json_int(row, "id"), state, reason, 0);
    json_decref(rows);
}

void transfers_stop_message(transfers *self, int64_t now, const char *message,
                            transfer_bearer bearer)
{
    end_all(self, now,
            db_objects(self->store,
                       "SELECT id FROM transfers INDEXED BY transfers_by_message"
                       " WHERE ended_at IS NULL AND message = ? AND bearer = ?",
                       db_text(message), db_text(TRANSFER_BEARER_NAMES[bearer])),
            "stopped", "its message was withdrawn");
}

void transfers_expire(transfers *self, int64_t now, int64_t time)
{
    end_all(self, now,
            db_objects(self->store,
                       "SELECT id FROM transfers WHERE ended_at IS NULL AND valid_until < ?"
                       " LIMIT 1000",
                       db_int(time)),
            "failed", TRANSFER_EXPIRED);
}

int64_t transfers_waiting(const transfers *self)
{
    return db_number(self->store, "SELECT count(*) FROM transfers WHERE ended_at IS NULL");
}

json_t *transfers_view(const transfers *self, int64_t id)
{
    return db_object(self->store, "SELECT " VIEW " FROM transfers t WHERE t.id = ?", db_int(id));
}

json_t *transfers_list(const transfers *self, page wanted)
{
    return page_reply(wanted, "transfers",
                      db_objects(self->store,
                                 "SELECT t.id AS cursor, " VIEW " FROM transfers t"
                                 " WHERE t.id < ? ORDER BY t.id DESC LIMIT ? + 1",
                                 db_int(wanted.before), db_int(wanted.limit)));
}

void transfers_prune(transfers *self, int64_t time)
{
    db_run(self->store,
           "DELETE FROM transfers WHERE id IN"
           " (SELECT id FROM transfers WHERE ended_at < ? LIMIT 10000)",
           db_int(time));
}
