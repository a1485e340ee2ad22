#include "services/mux/ledger.h"

#include <string.h>

#include "common/service/audit.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"

/* A monitor that was cut off may still report a file after this long. */
#define DONE_KEPT_FOR (7 * NS_PER_DAY)

enum {
    RETRY_BACKOFF = 6,
    LONG_FILE = 8 << 10, /* bytes on the air: more than any text warning */
    READ_AT_ONCE = 64 << 10,
};

const char *ledger_turn_name(ledger_turn turn)
{
    static const char *const NAMES[LEDGER_TURN_COUNT] = {"first", "first", "retry", "repeat"};
    return NAMES[turn];
}

/* Takes `detail`, which may be NULL. */
static void report(db *store, int64_t number, const char *state, int64_t time, json_t *detail)
{
    json_t *body = db_object(store,
                             "SELECT message, bearer, number, ?2 AS state, ?3 AS time,"
                             " terms ->> 'revision' AS revision,"
                             " iif(?2 = 'failed', NULL, (SELECT iif(bearer = 'navdat', site,"
                             " vdes_site) FROM navdat_air)) AS site,"
                             " ?4 AS \"detail:json\" FROM navdat_files WHERE number = ?1"
                             " AND message != ''",
                             db_int(number), db_text(state), db_int(time), db_json(detail));
    if (body)
        outbox_add(store, time, BUS_DELIVERY_REPORT, body);
    json_decref(detail);
}

void ledger_retire(db *store, int64_t number, int64_t now)
{
    db_run(
        store,
        "UPDATE navdat_files SET stage = 'done', done_at = ? WHERE number = ? AND stage != 'done'",
        db_int(now), db_int(number));
    db_run(store, "DELETE FROM navdat_bytes WHERE number = ?", db_int(number));
}

int64_t ledger_order(db *store, const json_t *order)
{
    msi_priority priority = MSI_ROUTINE;
    msi_priority_parse(json_text(order, "priority"), &priority, NULL);
    int64_t number = db_number(
        store,
        "INSERT INTO navdat_files (message, bearer, terms, stage, priority, size, valid_until,"
        " repeat_every) VALUES (?1 ->> 'message', coalesce(?1 ->> 'bearer', 'navdat'), ?1, "
        "'unbuilt',"
        " ?, ?, ?, ?) RETURNING number",
        db_json(order), db_int(priority), db_int(json_int(order, "size")),
        db_int(json_int(order, "valid_until")), db_int(json_int(order, "repeat_every")));
    /* An order may bring its bytes, which then need no building. */
    navdat_file given = {.size = strlen(json_text(order, "payload")) / 2};
    given.bytes = mem_alloc(given.size + 1, 1);
    if (given.size && text_unhex(json_text(order, "payload"), given.bytes, given.size)) {
        given.layout.body_size = (uint32_t)given.size;
        sha256(given.bytes, given.size, given.sha256);
        ledger_store_file(store, number, &given);
    }
    free(given.bytes);
    /* A notice that could not be made must not be built as a message file. */
    if (json_text(order, "fault")[0])
        ledger_fail(store, number, json_text(order, "fault"), json_int(order, "issued"));
    return number;
}

void ledger_repeat(db *store, const json_t *order)
{
    /* A file that is done is built again under its number, so that ships know it for a repeat. */
    if (!db_run(store,
                "UPDATE navdat_files SET turn = iif(body_size > ?3, ?4, ?5), due_at = 0,"
                " done_at = NULL, stage = iif(stage = 'done', 'unbuilt', stage)"
                " WHERE number = (SELECT max(number) FROM navdat_files WHERE message = ?1"
                " AND bearer = ?6)"
                " AND terms ->> 'revision' = ?2 AND (stage != 'done' OR passes AND NOT under_way"
                " AND bearer != 'asm')",
                db_text(json_text(order, "message")), db_int(json_int(order, "revision")),
                db_int(LONG_FILE), db_int(LEDGER_FIRST_LONG), db_int(LEDGER_FIRST),
                db_text(json_text(order, "bearer"))))
        ledger_order(store, order);
}

void ledger_withdraw(db *store, const char *message, const char *bearer, int64_t now)
{
    for (int64_t number;
         (number = db_number(store,
                             "SELECT number FROM navdat_files"
                             " WHERE message = ? AND bearer = ? AND +stage != 'done'",
                             db_text(message), db_text(bearer)));)
        ledger_retire(store, number, now);
}

void ledger_store_file(db *store, int64_t number, const navdat_file *file)
{
    char digest[SHA256_HEX_SIZE];
    text_hex(file->sha256, sizeof file->sha256, digest);
    const navdat_layout *layout = &file->layout;
    if (!db_run(store,
                "UPDATE navdat_files SET stage = iif(bearer = 'navdat', 'ready', 'parcel'),"
                " file_sha256 = ?, tag = ?, header_size = ?,"
                " body_size = ?, segment_size = ?, turn = ? WHERE number = ? AND stage = 'unbuilt'",
                db_text(digest), db_int(layout->tag), db_int(layout->header_size),
                db_int(layout->body_size), db_int(layout->segment_size),
                db_int(layout->body_size > LONG_FILE ? LEDGER_FIRST_LONG : LEDGER_FIRST),
                db_int(number)))
        return;
    db_run(store, "INSERT INTO navdat_bytes VALUES (?, zeroblob(?))", db_int(number),
           db_int(file->size));
    db_write_bytes(store, "navdat_bytes", number, file->bytes, file->size);
}

void ledger_fail(db *store, int64_t number, const char *reason, int64_t now)
{
    ledger_retire(store, number, now);
    report(store, number, "failed", now, json_pack("{s:s}", "reason", reason));
}

static bool matches_hash(db *store, int64_t number, size_t size, const char *expected)
{
    uint8_t piece[READ_AT_ONCE];
    sha256_stream *hash = sha256_begin();
    for (size_t at = 0; at < size; at += sizeof piece) {
        size_t length = size - at < sizeof piece ? size - at : sizeof piece;
        if (db_read_bytes(store, "navdat_bytes", number, at, piece, length))
            sha256_add(hash, piece, length);
    }
    char found[SHA256_HEX_SIZE];
    sha256_end(hash, found);
    return strcmp(found, expected) == 0;
}

bool ledger_verify(db *store, int64_t number, bool every_byte, int64_t now)
{
    json_t *row = db_object(store,
                            "SELECT file_sha256, header_size + body_size AS size, (SELECT"
                            " length(bytes) FROM navdat_bytes WHERE number = ?1) AS stored"
                            " FROM navdat_files WHERE number = ?1 AND stage IN ('ready', 'parcel')",
                            db_int(number));
    int64_t size = json_int(row, "size");
    bool sound =
        !row ||
        (json_int(row, "stored") == size &&
         (!every_byte || matches_hash(store, number, (size_t)size, json_text(row, "file_sha256"))));
    json_decref(row);
    if (sound)
        return true;
    row = db_object(store, "SELECT terms AS \":json\" FROM navdat_files WHERE number = ?",
                    db_int(number));
    ledger_retire(store, number, now);
    ledger_order(store, row);
    audit_note(store, now, NULL, "message.rebuilt", json_text(row, "message"),
               json_pack("{s:s}", "reason", "the multiplexer's stored copy was damaged"));
    json_decref(row);
    return false;
}

void ledger_note_site(db *store, const char *site)
{
    db_run(store, "UPDATE navdat_air SET site = ?1 WHERE site IS NOT ?1", db_text(site));
}

void ledger_note_vdes_site(db *store, const char *site)
{
    db_run(store, "UPDATE navdat_air SET vdes_site = ?1 WHERE vdes_site IS NOT ?1", db_text(site));
}

void ledger_note_transmitter(db *store, uint32_t id)
{
    if (db_run(store, "UPDATE navdat_air SET transmitter_id = ?1 WHERE transmitter_id != ?1",
               db_int(id)))
        db_run(store, "UPDATE navdat_files SET groups_sent = 0, sent_map = NULL WHERE under_way");
}

void ledger_on_air(db *store, int64_t number, int64_t time)
{
    if (db_number(store, "SELECT passes = 0 AND groups_sent = 0 FROM navdat_files WHERE number = ?",
                  db_int(number)))
        report(store, number, "on_air", time, NULL);
}

static int64_t retry_wait(const navdat_plan *plan, int64_t attempts)
{
    int64_t wait = plan->retry_after;
    while (--attempts > 0)
        wait *= RETRY_BACKOFF;
    return wait;
}

/* Sets when a file that is between passes goes next, or retires it. Intervals run from the end of
 * the last pass, so that a long file cannot keep the channel for ever. */
static void plan_next_pass(db *store, int64_t number, const navdat_plan *plan, int64_t now)
{
    json_t *row = db_object(store,
                            "SELECT passes, heard, last_sent_at, repeat_every, valid_until"
                            " FROM navdat_files WHERE number = ? AND passes > 0 AND NOT under_way",
                            db_int(number));
    if (!row)
        return;
    int64_t wait = json_int(row, "repeat_every"), passes = json_int(row, "passes");
    ledger_turn turn = LEDGER_REPEAT;
    if (!json_int(row, "heard") && passes <= plan->retries) {
        int64_t retry = retry_wait(plan, passes);
        wait = wait && wait < retry ? wait : retry;
        turn = LEDGER_RETRY;
    }
    int64_t due = json_int(row, "last_sent_at") + wait;
    if (wait && due < json_int(row, "valid_until"))
        db_run(store, "UPDATE navdat_files SET turn = ?, due_at = ? WHERE number = ?", db_int(turn),
               db_int(due), db_int(number));
    else
        ledger_retire(store, number, now);
    json_decref(row);
}

bool ledger_sent(db *store, int64_t number, const navdat_plan *plan, int64_t time)
{
    if (!ledger_verify(store, number, true, time))
        return false;
    db_run(store,
           "UPDATE navdat_files SET passes = passes + 1, last_sent_at = ?, under_way = 0,"
           " groups_sent = 0, sent_map = NULL WHERE number = ?",
           db_int(time), db_int(number));
    report(store, number, "sent", time, NULL);
    plan_next_pass(store, number, plan, time);
    return true;
}

void ledger_missed(db *store, int64_t number, const navdat_plan *plan, int64_t attempts,
                   const char *reason, int64_t now)
{
    bool spent = attempts > plan->retries;
    int64_t wait = spent
                       ? db_number(store, "SELECT repeat_every FROM navdat_files WHERE number = ?",
                                   db_int(number))
                       : retry_wait(plan, attempts);
    db_run(store, "UPDATE navdat_files SET under_way = 0, turn = ?, due_at = ? WHERE number = ?",
           db_int(LEDGER_RETRY), db_int(now + wait), db_int(number));
    if (spent)
        report(store, number, "failed", now, json_pack("{s:s}", "reason", reason));
    if (!wait)
        ledger_retire(store, number, now);
}

void ledger_confirm(db *store, int64_t number, const navdat_plan *plan, int64_t time, json_t *proof)
{
    db_run(store, "UPDATE navdat_files SET heard = heard + 1 WHERE number = ?", db_int(number));
    report(store, number, "confirmed", time, proof);
    plan_next_pass(store, number, plan, time);
}

void ledger_heard(db *store, const json_t *heard, const navdat_plan *plan)
{
    /* The hash covers the header too, with its number and time of issue, so an earlier message
     * with the same content cannot confirm a later one. */
    json_t *row = db_object(store,
                            "SELECT number, terms ->> 'sha256' AS sha256 FROM navdat_files"
                            " WHERE file_sha256 = ? AND bearer = 'navdat'",
                            db_text(json_text(heard, "file_sha256")));
    const char *sent = json_text(row, "sha256");
    if (row && strcmp(json_text_or(heard, "sha256", sent), sent) == 0) {
        int64_t number = json_int(row, "number"), time = json_int(heard, "heard_at");
        json_t *proof = json_deep_copy(heard);
        json_object_set_new(proof, "heard_at", json_time(time));
        ledger_confirm(store, number, plan, time, proof);
    }
    json_decref(row);
}

void ledger_prune(db *store, int64_t now)
{
    /* A retraction has no message whose end would withdraw it. */
    json_t *lapsed =
        db_objects(store,
                   "SELECT number FROM navdat_files WHERE message = ''"
                   " AND +stage = 'parcel' AND NOT under_way AND valid_until <= ? LIMIT 100",
                   db_int(now));
    for (size_t i = 0; i < json_array_size(lapsed); i++)
        ledger_retire(store, json_int(json_array_get(lapsed, i), "number"), now);
    json_decref(lapsed);
    /* An area notice is kept while it is valid, since it may yet have to be retracted. */
    db_run(store,
           "DELETE FROM navdat_files WHERE number IN (SELECT number FROM navdat_files"
           " WHERE done_at < ? AND (bearer != 'asm' OR valid_until < ?) LIMIT 1000)",
           db_int(now - DONE_KEPT_FOR), db_int(now));
}
