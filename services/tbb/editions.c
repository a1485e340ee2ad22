#include "services/tbb/editions.h"

#include <stdio.h>
#include <string.h>

#include "common/service/alarm.h"
#include "common/service/audit.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/vdes/slot.h"

#define NO_BOARD_ALARM "no_valid_board"
/* How long before its start a board is announced. */
#define LONGEST_NOTICE (10 * NS_PER_MINUTE)
/* Longer than a grant runs, so that none outlasts the board whose channels it names. */
#define SHORTEST_NOTICE (15 * NS_PER_S)

const char *const TBB_MIGRATIONS[] = {
    "CREATE TABLE boards (id INTEGER PRIMARY KEY AUTOINCREMENT, draft TEXT NOT NULL,"
    " created_at INTEGER NOT NULL, created_by TEXT NOT NULL,"
    " due_at INTEGER," /* null for a draft */
    " version INTEGER UNIQUE, first_slot INTEGER, payload BLOB);"
    "CREATE TABLE signing_key (secret BLOB NOT NULL, point BLOB NOT NULL,"
    " created_at INTEGER NOT NULL);"
    /* The last two columns of each are sets of bits. */
    "CREATE TABLE neighbours (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE,"
    " area TEXT NOT NULL, tdma_channels INTEGER NOT NULL, board_frames INTEGER NOT NULL);"
    "CREATE TABLE plan (tdma_channels INTEGER NOT NULL, board_frames INTEGER NOT NULL);"
    "INSERT INTO plan VALUES ((1 << 6) - 1, (1 << 25) - 1)",
    NULL,
};

bool tbb_editions_key(db *store, ecdsa_key *key)
{
    db_rows *row = db_query(store, "SELECT secret, point FROM signing_key");
    if (!db_next(store, row))
        return false;
    size_t secret_size, point_size;
    const void *secret = db_column_blob(row, 0, &secret_size);
    const void *point = db_column_blob(row, 1, &point_size);
    bool whole = secret_size == sizeof key->secret && point_size == sizeof key->point;
    if (whole) {
        memcpy(key->secret, secret, secret_size);
        memcpy(key->point, point, point_size);
    }
    db_finish(row);
    return whole;
}

bool tbb_edition_load(db *store, int64_t id, tbb_edition *out)
{
    db_rows *row = db_query(store,
                            "SELECT draft, version, due_at IS NOT NULL, first_slot, payload"
                            " FROM boards WHERE id = ?",
                            db_int(id));
    if (!db_next(store, row))
        return false;
    *out = (tbb_edition){
        .id = id, .version = (uint16_t)db_column_int(row, 1), .scheduled = db_column_int(row, 2)};
    json_t *draft = json_loads(db_column_text(row, 0), 0, NULL);
    vde_board_default(&out->draft.board);
    const void *payload = db_column_blob(row, 4, &out->size);
    bool whole =
        draft && vde_draft_change(&out->draft, draft, NULL) && out->size <= sizeof out->payload;
    out->draft.board.start = vde_board_start_for(db_column_int(row, 3));
    if (whole && out->size)
        memcpy(out->payload, payload, out->size);
    json_decref(draft);
    db_finish(row);
    return whole;
}

int64_t tbb_edition_add(db *store, const vde_draft *draft, const char *actor, int64_t now)
{
    json_t *json = vde_draft_to_json(draft);
    int64_t id = db_number(
        store, "INSERT INTO boards (draft, created_at, created_by) VALUES (?, ?, ?) RETURNING id",
        db_json(json), db_int(now), db_text(actor));
    json_decref(json);
    return id;
}

int64_t tbb_editions_started(db *store, int64_t now)
{
    return db_number(store,
                     "SELECT id FROM boards WHERE version > 0 AND first_slot <= ?"
                     " ORDER BY version DESC LIMIT 1",
                     db_int(vdes_slot_at(now)));
}

int64_t tbb_editions_newest(db *store)
{
    return db_number(store,
                     "SELECT id FROM boards WHERE version > 0 ORDER BY version DESC LIMIT 1");
}

/* One that starts later than any notice was announced before the clock stepped back. */
int64_t tbb_editions_next(db *store, int64_t now)
{
    return db_number(store, "SELECT id FROM boards WHERE id = ? AND first_slot BETWEEN ? AND ?",
                     db_int(tbb_editions_newest(store)), db_int(vdes_slot_at(now) + 1),
                     db_int(vdes_slot_at(now + LONGEST_NOTICE + 2 * NS_PER_MINUTE)));
}

/* Signs a board under the next version, to be used from the frame that holds `slot`. */
static void announce(db *store, int64_t id, int64_t slot, const char *action, int64_t now)
{
    tbb_edition edition;
    ecdsa_key key;
    if (!tbb_edition_load(store, id, &edition) || !tbb_editions_key(store, &key))
        return;
    vde_board *board = &edition.draft.board;
    board->start = vde_board_start_for(slot);
    size_t size = vde_board_encode(board, edition.payload);
    if (size)
        vde_board_sign(edition.payload, size, &key);
    explicit_bzero(&key, sizeof key);
    int64_t version =
        db_number(store,
                  "UPDATE boards SET version = (SELECT coalesce(max(version), 0) + 1 FROM boards),"
                  " first_slot = ?, payload = ? WHERE id = ? RETURNING version",
                  db_int(vde_board_first_slot(board)), db_blob(edition.payload, size), db_int(id));
    char target[24];
    snprintf(target, sizeof target, "%lld", (long long)id);
    audit_note(store, now, NULL, action, target,
               json_pack("{s:I, s:o}", "version", (json_int_t)version, "valid_from",
                         json_time(vdes_slot_start(vde_board_first_slot(board)))));
}

void tbb_editions_found(db *store, double lat, double lon, int64_t now)
{
    if (db_number(store, "SELECT count(*) FROM signing_key"))
        return;
    ecdsa_key key;
    ecdsa_key_generate(&key);
    db_run(store, "INSERT INTO signing_key VALUES (?, ?, ?)",
           db_blob(key.secret, sizeof key.secret), db_blob(key.point, sizeof key.point),
           db_int(now));
    explicit_bzero(&key, sizeof key);
    vde_draft first;
    vde_draft_default(&first, lat, lon);
    announce(store, tbb_edition_add(store, &first, "station", now), vdes_slot_at(now),
             "board.announced", now);
}

static bool may_announce(db *store, int64_t now)
{
    return !tbb_editions_next(store, now) &&
           db_number(store, "SELECT max(version) FROM boards") < UINT16_MAX;
}

/* A copy of the newest board takes over once three quarters of its lifetime have passed, or at
 * once if it is not valid. */
static void renew(db *store, int64_t now)
{
    tbb_edition newest;
    if (!tbb_edition_load(store, tbb_editions_newest(store), &newest) || !newest.draft.renew)
        return;
    const vde_board *board = &newest.draft.board;
    int64_t slot = vdes_slot_at(now), quarter = (int64_t)board->lifetime * VDES_SLOTS_PER_FRAME / 4;
    bool valid = vde_board_is_valid(board, slot);
    if (valid && vde_board_end_slot(board) - slot > quarter)
        return;
    newest.draft.starts_at = 0;
    announce(store, tbb_edition_add(store, &newest.draft, "station", now),
             valid ? vdes_slot_next(0, now + SHORTEST_NOTICE) : slot, "board.renewed", now);
}

static void announce_due(db *store, int64_t now)
{
    json_t *due = db_object(store,
                            "SELECT id, max(due_at, ?) AS at FROM boards"
                            " WHERE version IS NULL AND due_at <= ? ORDER BY due_at, id LIMIT 1",
                            db_int(now + SHORTEST_NOTICE), db_int(now + LONGEST_NOTICE));
    if (due)
        announce(store, json_int(due, "id"), vdes_slot_next(0, json_int(due, "at")),
                 "board.announced", now);
    json_decref(due);
}

void tbb_editions_review(db *store, int64_t now)
{
    if (may_announce(store, now))
        renew(store, now);
    if (may_announce(store, now))
        announce_due(store, now);
    tbb_edition started;
    if (tbb_edition_load(store, tbb_editions_started(store, now), &started) &&
        vde_board_is_valid(&started.draft.board, vdes_slot_at(now)))
        alarm_clear(store, now, NO_BOARD_ALARM, "vde");
    else
        alarm_raise(store, now, NO_BOARD_ALARM, "vde", ALARM_CRITICAL,
                    "No VDE bulletin board is valid, so no channel is granted. Schedule one.");
}
