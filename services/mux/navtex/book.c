#include "services/mux/navtex/book.h"

#include <string.h>

#include "common/service/alarm.h"
#include "common/service/metrics.h"
#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/sha256.h"
#include "proto/bus/messages.h"
#include "proto/bus/navtex_frame.h"
#include "proto/nbdp/navtex_text.h"
#include "services/mux/ledger.h"
#include "services/mux/navtex/serials.h"

#define OUTCOME_TIMEOUT (3 * NS_PER_S)
#define RETRY_AFTER (10 * NS_PER_S) /* the monitor has had its say by then */
#define HEARD_WITHIN (5 * NS_PER_S) /* of the end of its sending */
#define FIRST_PAUSE (10 * NS_PER_S) /* after a loss; the longest, for a vital message */
#define SECOND_PAUSE NS_PER_MINUTE
#define URGENT_PAUSE (10 * NS_PER_MINUTE) /* the longest, for urgency */
#define MANY_LOSSES 3
#define IDLE_TEXT "NO MESSAGES ON HAND"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE navtex_messages ("
    " number INTEGER PRIMARY KEY AUTOINCREMENT,"
    " bearer TEXT NOT NULL,"
    " message TEXT," /* NULL for the station's own IDLE_TEXT */
    " subject TEXT NOT NULL, serial INTEGER, reused INTEGER NOT NULL DEFAULT 0,"
    " priority INTEGER NOT NULL, pairs INTEGER NOT NULL,"
    " valid_until INTEGER NOT NULL, repeat_every INTEGER NOT NULL,"
    " turn INTEGER NOT NULL DEFAULT 0,"        /* a ledger_turn */
    " due_at INTEGER DEFAULT 0,"               /* NULL if it is not to be sent again */
    " repeat_at INTEGER,"                      /* when it is due, once it needs no retry */
    " carried_at INTEGER,"                     /* when it first did not fit, since it last went */
    " losses INTEGER NOT NULL DEFAULT 0,"      /* sendings in a row that lost a frame */
    " asked_again INTEGER NOT NULL DEFAULT 0," /* since its last sending began */
    " passes INTEGER NOT NULL DEFAULT 0, heard INTEGER NOT NULL DEFAULT 0, done_at INTEGER,"
    " terms TEXT NOT NULL);" /* the order, as it came */
    "CREATE INDEX navtex_by_message ON navtex_messages (message);"
    "CREATE INDEX navtex_numbered ON navtex_messages (bearer, priority, turn, due_at)"
    " WHERE serial NOTNULL AND done_at ISNULL;"
    "CREATE INDEX navtex_unnumbered ON navtex_messages (bearer, subject, priority)"
    " WHERE serial ISNULL AND done_at ISNULL;"
    "CREATE INDEX navtex_by_end ON navtex_messages (done_at) WHERE done_at NOTNULL;"

    "CREATE TABLE navtex_serials (bearer TEXT, subject TEXT, serial INTEGER, held INTEGER NOT NULL,"
    " last_sent_at INTEGER NOT NULL, PRIMARY KEY (bearer, subject, serial)) WITHOUT ROWID;"

    "CREATE TABLE navtex_log ("
    " id INTEGER PRIMARY KEY AUTOINCREMENT,"
    " number INTEGER NOT NULL REFERENCES navtex_messages ON DELETE CASCADE,"
    " bearer TEXT NOT NULL, header TEXT NOT NULL, site TEXT,"
    " started_at INTEGER NOT NULL, ended_at INTEGER NOT NULL,"
    " outcome TEXT NOT NULL," /* on_air, sent or cut */
    " reason TEXT, frames_emitted INTEGER NOT NULL DEFAULT 0,"
    " heard_at INTEGER, error_rate REAL);"
    "CREATE INDEX navtex_log_by_number ON navtex_log (number);"
    "CREATE INDEX navtex_log_by_end ON navtex_log (bearer, ended_at);"
    "CREATE INDEX navtex_on_air ON navtex_log (number) WHERE outcome = 'on_air'",
    NULL,
};

bool book_open(db *store, sc_error *err)
{
    if (!db_migrate(store, "navtex", MIGRATIONS, err))
        return false;
    db_run(store, "UPDATE navtex_log SET outcome = 'cut', reason = 'mux was restarted'"
                  " WHERE outcome = 'on_air'");
    return db_check(store, err);
}

/* Takes `detail`, which may be NULL. */
static void report(db *store, int64_t sending, const char *state, int64_t time, json_t *detail)
{
    json_t *body = db_object(store,
                             "SELECT message, terms ->> 'revision' AS revision, navtex_log.bearer,"
                             " site, serial AS number, header, ?2 AS state, ?3 AS time,"
                             " ?4 AS \"detail:json\" FROM navtex_log JOIN navtex_messages"
                             " USING (number) WHERE id = ?1 AND message NOTNULL",
                             db_int(sending), db_text(state), db_int(time), db_json(detail));
    if (body)
        outbox_add(store, time, BUS_DELIVERY_REPORT, body);
    json_decref(detail);
}

static void review_losses(db *store, int64_t now)
{
    alarm_review(
        store, now, "frames_lost", ALARM_CRITICAL,
        db_objects(store,
                   "SELECT DISTINCT bearer AS subject, 'On ' || bearer || ', a message keeps'"
                   " || ' being cut off, because the transmitter loses frames.' AS text"
                   " FROM navtex_messages WHERE serial NOTNULL AND done_at ISNULL"
                   " AND losses >= ?",
                   db_int(MANY_LOSSES)));
}

static void retire(db *store, int64_t number, int64_t now)
{
    if (db_run(store, "UPDATE navtex_messages SET done_at = ? WHERE number = ? AND done_at ISNULL",
               db_int(now), db_int(number))) {
        serials_release(store, number, now);
        review_losses(store, now);
    }
}

static void retire_idle_message(db *store, const char *bearer, int64_t now)
{
    retire(store,
           db_number(store,
                     "SELECT number FROM navtex_messages WHERE message ISNULL AND +bearer = ?"
                     " AND +done_at ISNULL",
                     db_text(bearer)),
           now);
}

void book_order(db *store, const json_t *order, int64_t now)
{
    retire_idle_message(store, json_text(order, "bearer"), now);
    if (db_run(store,
               "UPDATE navtex_messages SET turn = ?2, due_at = 0, asked_again = 1"
               " WHERE message = ?1 ->> 'message'"
               " AND +bearer = ?1 ->> 'bearer' AND +done_at ISNULL",
               db_json(order), db_int(LEDGER_FIRST)))
        return;
    msi_priority priority = MSI_ROUTINE;
    msi_priority_parse(json_text(order, "priority"), &priority, NULL);
    int64_t number = db_number(
        store,
        "INSERT INTO navtex_messages (bearer, message, subject, valid_until, repeat_every, terms,"
        " priority, pairs) VALUES (?1 ->> 'bearer', ?1 ->> 'message', ?1 ->> 'subject_letter',"
        " ?1 ->> 'valid_until', ?1 ->> 'repeat_every', ?1, ?2, ?3) RETURNING number",
        db_json(order), db_int(priority), db_int(navtex_message_pairs(json_text(order, "text"))));
    serials_assign(store, number, now);
}

void book_withdraw(db *store, const char *bearer, const char *message, int64_t now)
{
    retire(store,
           db_number(store,
                     "SELECT number FROM navtex_messages WHERE message = ? AND +bearer = ?"
                     " AND +done_at ISNULL",
                     db_text(message), db_text(bearer)),
           now);
}

void book_fill_idle_slot(db *store, const navtex_plan *plan, int64_t opens, int64_t closes)
{
    if (db_number(store,
                  "SELECT 1 FROM navtex_messages WHERE serial NOTNULL AND done_at ISNULL"
                  " AND bearer = ?1 AND due_at NOTNULL AND valid_until > ?2"
                  " UNION ALL SELECT 1 FROM navtex_log WHERE bearer = ?1 AND ended_at > ?2",
                  db_text(plan->bearer), db_int(opens)))
        return;
    json_t *order = json_pack("{s:s, s:s, s:s, s:s, s:s, s:I, s:i}", "bearer", plan->bearer, "text",
                              IDLE_TEXT, "subject", IDLE_TEXT, "subject_letter", "Z", "priority",
                              "routine", "valid_until", (json_int_t)closes, "repeat_every", 0);
    book_order(store, order, opens);
    json_decref(order);
}

int64_t book_begin_sending(db *store, int64_t number, const char *header, int64_t start,
                           int64_t end)
{
    db_run(store, "UPDATE navtex_messages SET asked_again = 0 WHERE number = ?", db_int(number));
    return db_number(
        store,
        "INSERT INTO navtex_log (number, bearer, header, started_at, ended_at, outcome)"
        " SELECT number, bearer, ?2, ?3, ?4, 'on_air' FROM navtex_messages"
        " WHERE number = ?1 RETURNING id",
        db_int(number), db_text(header), db_int(start), db_int(end));
}

bool book_may_go_on(db *store, int64_t sending)
{
    return db_number(store,
                     "SELECT outcome = 'on_air' AND done_at ISNULL FROM navtex_log"
                     " JOIN navtex_messages USING (number) WHERE id = ?",
                     db_int(sending));
}

bool book_was_cut(db *store, int64_t sending)
{
    return db_number(store, "SELECT outcome = 'cut' FROM navtex_log WHERE id = ?", db_int(sending));
}

void book_carry_over(db *store, const navtex_plan *plan, int64_t time)
{
    db_run(store,
           "UPDATE navtex_messages SET carried_at = ?2 WHERE serial NOTNULL AND done_at ISNULL"
           " AND bearer = ?1 AND due_at <= ?2 AND carried_at ISNULL",
           db_text(plan->bearer), db_int(time));
}

void book_cut(db *store, int64_t sending, const char *reason)
{
    db_run(store,
           "UPDATE navtex_log SET outcome = 'cut', reason = ? WHERE id = ? AND outcome = 'on_air'",
           db_text(reason), db_int(sending));
}

/* When the first slot after `time` opens. */
static int64_t next_opening(const navtex_plan *plan, int64_t time)
{
    if (!plan->schedule.count)
        return time + NAVTEX_SLOT_NS;
    int64_t opens, closes;
    msi_schedule_slot(&plan->schedule, time, &opens, &closes);
    if (opens <= time)
        msi_schedule_slot(&plan->schedule, closes, &opens, &closes);
    return opens > time ? opens : time + NAVTEX_SLOT_NS;
}

/* Cuts off a sending that lost a frame. Its message waits longer after each loss in a row. */
static void take_loss(db *store, const navtex_plan *plan, const json_t *sending, const char *reason,
                      int64_t now)
{
    book_cut(store, json_int(sending, "id"), reason);
    db_run(store,
           "UPDATE navtex_messages SET losses = losses + 1, due_at = CASE"
           " WHEN losses = 0 OR priority = ?2 THEN ?3 WHEN losses + 1 < ?6 THEN ?4"
           " WHEN priority = ?7 THEN min(?5, ?8) ELSE ?5 END WHERE number = ?1",
           db_int(json_int(sending, "number")), db_int(MSI_DISTRESS), db_int(now + FIRST_PAUSE),
           db_int(now + SECOND_PAUSE), db_int(next_opening(plan, now)), db_int(MANY_LOSSES),
           db_int(MSI_URGENCY), db_int(now + URGENT_PAUSE));
    review_losses(store, now);
}

/* The opening of the last slot between `end` and `due`, or else `due`. */
static int64_t bring_forward(const navtex_plan *plan, int64_t end, int64_t due)
{
    int64_t found = due, from = due - NAVTEX_CYCLE_NS > end ? due - NAVTEX_CYCLE_NS : end;
    while ((from = next_opening(plan, from)) <= due)
        found = from;
    return found;
}

/* A repeat waits for a later slot. One that is due every four hours must not miss the next slot by
 * the minutes that it waited in this one, nor by having gone out of turn. */
static int64_t repeat_time(const navtex_plan *plan, int64_t every, int64_t start, int64_t end)
{
    if (!plan->schedule.count)
        return end + every;
    int64_t opens, closes;
    msi_schedule_slot(&plan->schedule, start, &opens, &closes);
    if (opens > start)
        return bring_forward(plan, end, start + every);
    return opens + every < closes ? closes : opens + every;
}

static void plan_next(db *store, const navtex_plan *plan, int64_t number, int64_t end)
{
    db_run(store,
           "UPDATE navtex_messages SET (turn, due_at) = (SELECT iif(retry, ?3, ?4),"
           " iif(retry, ?5, repeat_at) FROM (SELECT NOT heard AND passes <= ?2"
           " AND message NOTNULL AS retry)) WHERE number = ?1 AND passes AND NOT asked_again",
           db_int(number), db_int(plan->retries), db_int(LEDGER_RETRY), db_int(LEDGER_REPEAT),
           db_int(end + RETRY_AFTER));
}

static void finish_sending(db *store, const navtex_plan *plan, const json_t *sending)
{
    int64_t id = json_int(sending, "id"), number = json_int(sending, "number");
    int64_t start = json_int(sending, "started_at"), end = json_int(sending, "ended_at");
    int64_t every = db_number(store, "SELECT repeat_every FROM navtex_messages WHERE number = ?",
                              db_int(number));
    db_run(store, "UPDATE navtex_log SET outcome = 'sent' WHERE id = ?", db_int(id));
    db_run(store,
           "UPDATE navtex_messages SET passes = passes + 1, losses = 0, carried_at = NULL,"
           " repeat_at = ? WHERE number = ?",
           every ? db_int(repeat_time(plan, every, start, end)) : db_null(), db_int(number));
    report(store, id, "sent", end, NULL);
    plan_next(store, plan, number, end);
    review_losses(store, end);
}

void book_take_outcome(db *store, const navtex_plan *plan, const json_t *outcome)
{
    int64_t emit_at = json_int(outcome, "emit_at");
    json_t *touched = db_objects(
        store,
        "UPDATE navtex_log INDEXED BY navtex_on_air SET frames_emitted = frames_emitted + ?4, site "
        "= ?5"
        " WHERE outcome = 'on_air' AND bearer = ?1 AND started_at < ?2 + ?3 AND ended_at > ?2"
        " RETURNING id, number, started_at, ended_at, frames_emitted,"
        " (ended_at - 1) / ?3 - started_at / ?3 + 1 AS frames",
        db_text(plan->bearer), db_int(emit_at), db_int(NAVTEX_FRAME_NS),
        db_int(json_flag(outcome, "emitted")), db_text(json_text(outcome, "site")));
    size_t index;
    const json_t *sending;
    json_array_foreach (touched, index, sending) {
        int64_t id = json_int(sending, "id"), emitted = json_int(sending, "frames_emitted");
        if (!json_flag(outcome, "emitted"))
            take_loss(store, plan, sending, json_text(outcome, "reason"), emit_at);
        else if (emitted == 1)
            report(store, id, "on_air", json_int(sending, "started_at"), NULL);
        if (emitted == json_int(sending, "frames"))
            finish_sending(store, plan, sending);
    }
    json_decref(touched);
}

void book_give_up_waiting(db *store, const navtex_plan *plan, int64_t now)
{
    /* The second case is a clock that stepped back. */
    json_t *late = db_objects(
        store,
        "SELECT id, number FROM navtex_log INDEXED BY navtex_on_air WHERE outcome = 'on_air'"
        " AND bearer = ?4 AND (ended_at < ?1 - ?2 OR started_at > ?1 + ?3)",
        db_int(now), db_int(OUTCOME_TIMEOUT), db_int(NS_PER_MINUTE), db_text(plan->bearer));
    size_t index;
    const json_t *sending;
    json_array_foreach (late, index, sending)
        take_loss(store, plan, sending, "the transmitter did not report all of it", now);
    json_decref(late);
}

static json_t *proof_of(const json_t *heard, double error_rate)
{
    const char *text = json_text(heard, "text");
    char digest[SHA256_HEX_SIZE];
    sha256_hex(text, strlen(text), digest);
    return json_pack("{s:s, s:s?, s:n, s:o, s:s, s:o, s:O?}", "file_sha256", digest, "sha256",
                     error_rate > 0 ? NULL : digest, "monitor_file", "heard_at",
                     json_time(json_int(heard, "heard_at")), "header", json_text(heard, "header"),
                     "character_error_rate", json_rounded(error_rate, 5), "ebn0_db",
                     json_object_get(heard, "ebn0_db"));
}

void book_take_heard(db *store, const navtex_plan *plan, const json_t *heard)
{
    int64_t time = json_int(heard, "heard_at");
    json_t *sending = db_object(store,
                                "SELECT id, number, ended_at, terms ->> 'text' AS text"
                                " FROM navtex_log JOIN navtex_messages USING (number)"
                                " WHERE navtex_log.bearer = ?1 AND header = ?2"
                                " AND ended_at BETWEEN ?3 - ?4 AND ?3 + ?4 AND heard_at ISNULL"
                                " ORDER BY abs(ended_at - ?3)",
                                db_text(plan->bearer), db_text(json_text(heard, "header")),
                                db_int(time), db_int(HEARD_WITHIN));
    if (!sending)
        return;
    const char *sent = json_text(sending, "text");
    double rate =
        (double)navtex_text_distance(sent, json_text(heard, "text")) / (double)strlen(sent);
    int64_t id = json_int(sending, "id"), number = json_int(sending, "number");
    db_run(store, "UPDATE navtex_log SET heard_at = ?, error_rate = min(?, 1.0) WHERE id = ?",
           db_int(time), db_real(rate), db_int(id));
    metrics_set("navtex_character_error_ratio", rate);
    if (json_flag(heard, "complete") && rate <= plan->confirm_errors) {
        db_run(store, "UPDATE navtex_messages SET heard = heard + 1 WHERE number = ?",
               db_int(number));
        report(store, id, "confirmed", time, proof_of(heard, rate));
        if (db_number(store, "SELECT turn = ? FROM navtex_messages WHERE number = ?",
                      db_int(LEDGER_RETRY), db_int(number)))
            plan_next(store, plan, number, json_int(sending, "ended_at"));
    }
    json_decref(sending);
}

void book_prune(db *store, int64_t time)
{
    db_run(store,
           "DELETE FROM navtex_messages WHERE number IN"
           " (SELECT number FROM navtex_messages WHERE done_at < ? LIMIT 1000)",
           db_int(time));
}
