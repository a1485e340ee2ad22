#include "services/ingest/feeds/source.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "services/ingest/feeds/rules.h"

#define FIRST_RETRY_WITHIN (5 * NS_PER_MINUTE)
#define LONGEST_BACK_OFF (30 * NS_PER_MINUTE)
#define LONGEST_RETRY_AFTER NS_PER_HOUR
#define LONGEST_FOLDER_PAUSE (5 * NS_PER_S)
#define SAVED_EVERY NS_PER_MINUTE

enum {
    RECENT_NOTES = 50,
    NOTE_SIZE = 512,
};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE sources ("
    " seq INTEGER PRIMARY KEY AUTOINCREMENT,"
    " name TEXT NOT NULL UNIQUE,"
    " rules TEXT NOT NULL,"
    " revision INTEGER NOT NULL DEFAULT 1,"
    " created_at INTEGER NOT NULL,"
    " enabled_at INTEGER NOT NULL,"
    " health TEXT NOT NULL DEFAULT '{}',"
    " last_body TEXT," /* what is known of the last body whose messages are all stored */
    " receipt TEXT);"  /* what became of the file that a folder last claimed */

    /* The entries of a source's latest index that link to an allowed address. */
    "CREATE TABLE source_links ("
    " source INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,"
    " fingerprint TEXT NOT NULL,"
    " url TEXT NOT NULL,"
    " entry TEXT,"
    " issued INTEGER NOT NULL,"
    " has_text INTEGER NOT NULL,"
    " listed INTEGER NOT NULL DEFAULT 1,"
    " fetched INTEGER NOT NULL DEFAULT 0,"
    " tries INTEGER NOT NULL DEFAULT 0,"
    " PRIMARY KEY (source, fingerprint)) WITHOUT ROWID;"
    "CREATE INDEX source_links_by_url ON source_links (source, url)",
    NULL,
};

bool source_open_tables(db *store, sc_error *err)
{
    return db_migrate(store, "feeds", MIGRATIONS, err);
}

static void set_number(json_t *health, const char *name, int64_t value)
{
    json_object_set_new(health, name, json_integer(value));
}

static json_t *printable(const char *text)
{
    char line[NOTE_SIZE];
    text_copy(line, sizeof line, text);
    text_make_printable(line);
    return json_string(line);
}

source *source_load(const feed_tools *tools, int64_t seq)
{
    json_t *row = db_object(tools->host->store,
                            "SELECT revision, enabled_at, rules AS \"rules:json\","
                            " health AS \"health:json\" FROM sources WHERE seq = ?",
                            db_int(seq));
    if (!row)
        return NULL;
    source *self = mem_alloc(1, sizeof *self);
    *self = (source){.tools = tools,
                     .store = tools->host->store,
                     .seq = seq,
                     .revision = json_int(row, "revision"),
                     .enabled_at = json_int(row, "enabled_at"),
                     .rules = rules_complete(json_object_get(row, "rules"), tools->host->settings),
                     .health = json_incref(json_object_get(row, "health")),
                     .due = clock_steady()};
    self->name = json_text(self->rules, "name");
    /* A restart does not cut short a pause that the server asked for; a change of rules does. */
    int64_t held = json_int(self->health, "held_until") - clock_utc();
    if (held > 0 && json_int(self->health, "revision") == self->revision)
        self->due += held < LONGEST_RETRY_AFTER ? held : LONGEST_RETRY_AFTER;
    if (json_int(self->health, "enabled_at") != self->enabled_at) { /* its alarms were cleared */
        json_object_del(self->health, "silent");
        json_object_del(self->health, "refusing");
        json_object_del(self->health, "failures");
    }
    set_number(self->health, "enabled_at", self->enabled_at);
    set_number(self->health, "revision", self->revision);
    set_number(self->health, "next_poll", clock_utc() + self->due - clock_steady());
    json_decref(row);
    return self;
}

void source_destroy(source *self)
{
    worker_destroy(self->thread);
    tray_destroy(self->files);
    json_decref(self->rules);
    json_decref(self->health);
    free(self);
}

void source_begin(source *self)
{
    self->before = json_deep_copy(self->health);
    db_begin(self->store);
}

bool source_commit(source *self, sc_error *err)
{
    db_run(self->store, "UPDATE sources SET health = ? WHERE seq = ?", db_json(self->health),
           db_int(self->seq));
    bool stored = db_commit(self->store, err);
    json_decref(stored ? self->before : self->health);
    if (stored)
        self->saved_at = clock_steady();
    else
        self->health = self->before;
    self->before = NULL;
    return stored;
}

void source_count(source *self, const char *name, size_t amount)
{
    set_number(self->health, name, json_int(self->health, name) + (int64_t)amount);
}

void source_note(source *self, const char *entry, const char *cause, const char *reason)
{
    json_t *note = json_pack("{s:o, s:s, s:o}", "entry", entry[0] ? printable(entry) : json_null(),
                             "cause", cause, "reason", printable(reason));
    if (!json_object_get(self->health, "recent"))
        json_object_set_new(self->health, "recent", json_array());
    json_t *recent = json_object_get(self->health, "recent");
    for (size_t i = json_array_size(recent); i--;) {
        const json_t *other = json_array_get(recent, i);
        if (json_equal(json_object_get(other, "entry"), json_object_get(note, "entry")) &&
            json_equal(json_object_get(other, "reason"), json_object_get(note, "reason")))
            json_array_remove(recent, i);
    }
    /* Routine skips give way first, so that a large feed cannot push its faults out of sight. */
    if (json_array_size(recent) >= RECENT_NOTES) {
        static const char *const ROUTINE[] = {"filtered", "expired", "outdated"};
        size_t dropped = RECENT_NOTES - 1;
        for (size_t i = 0; i < RECENT_NOTES; i++)
            if (text_index(json_text(json_array_get(recent, i), "cause"), ROUTINE,
                           COUNT_OF(ROUTINE)) >= 0)
                dropped = i;
        json_array_remove(recent, dropped);
    }
    json_object_set_new(note, "time", json_time(clock_utc()));
    json_array_insert_new(recent, 0, note);
}

/* An alarm raised under rules that are gone might never be cleared. */
static bool is_current(const source *self)
{
    return db_number(self->store, "SELECT revision FROM sources WHERE seq = ?",
                     db_int(self->seq)) == self->revision;
}

void source_set_refusing(source *self, const char *reason)
{
    if (!is_current(self))
        return;
    json_object_set_new(self->health, "refusing", json_boolean(reason[0]));
    if (reason[0])
        alarm_raise(self->store, clock_utc(), FEED_REFUSED, self->name, ALARM_WARNING,
                    "Something from the source %s was refused: %s", self->name, reason);
    else
        alarm_clear(self->store, clock_utc(), FEED_REFUSED, self->name);
}

int64_t source_pause(int64_t interval, int64_t failures)
{
    if (!failures)
        return interval;
    int64_t pause = interval < FIRST_RETRY_WITHIN ? interval : FIRST_RETRY_WITHIN;
    while (--failures && pause < LONGEST_BACK_OFF)
        pause *= 2;
    return pause < LONGEST_BACK_OFF ? pause : LONGEST_BACK_OFF;
}

static void schedule(source *self, int64_t now, int64_t wait)
{
    int64_t pause =
        source_pause(rules_duration(self->rules, "interval"), json_int(self->health, "failures"));
    if (self->files && json_int(self->health, "failures") && pause > LONGEST_FOLDER_PAUSE)
        pause = LONGEST_FOLDER_PAUSE;
    wait = wait < LONGEST_RETRY_AFTER ? wait : LONGEST_RETRY_AFTER;
    pause = pause > wait ? pause : wait;
    self->due = clock_steady() + pause;
    set_number(self->health, "next_poll", now + pause);
    set_number(self->health, "held_until", now + wait);
}

static void record_poll(source *self, const sc_error *failure, int64_t now)
{
    set_number(self->health, "last_poll", now);
    source_count(self, "polls", 1);
    metrics_count("feed_polls_total", 1);
    if (!failure->kind) {
        set_number(self->health, "last_success", now);
        set_number(self->health, "failures", 0);
        return;
    }
    if (!json_int(self->health, "failures"))
        log_warning("source.failing", "{s:s, s:o}", "source", self->name, "cause",
                    printable(failure->text));
    metrics_count("feed_polls_failed_total", 1);
    source_count(self, "failures", 1);
    source_count(self, "failed_polls", 1);
    set_number(self->health, "last_error_at", now);
    json_object_set_new(self->health, "last_error", printable(failure->text));
}

void source_end_poll(source *self, const sc_error *failure, int64_t wait)
{
    self->poll = NULL;
    loop_timer_set(self->tools->scheduler, 0);
    if (self->retired)
        return;
    int64_t now = clock_utc();
    record_poll(self, failure, now);
    schedule(self, now, wait);
    bool failing = failure->kind != ERROR_NONE;
    /* A poll that changes nothing, as most of a folder's do, is not worth a write to the disk. */
    if (self->saved_at && failing == json_flag(self->health, "alarmed") && !wait &&
        clock_steady() - self->saved_at < SAVED_EVERY)
        return;
    source_begin(self);
    json_object_set_new(self->health, "alarmed", json_boolean(failing));
    if (!failing)
        alarm_clear(self->store, now, FEED_FAILING, self->name);
    else if (is_current(self))
        alarm_raise(self->store, now, FEED_FAILING, self->name, ALARM_WARNING,
                    "The source %s is failing: %s", self->name, failure->text);
    sc_error err;
    if (!source_commit(self, &err))
        log_failure("source.health_not_stored", &err);
}

void source_check_silence(source *self, int64_t now)
{
    int64_t limit = rules_duration(self->rules, "silent_after");
    int64_t since = json_int(self->health, "last_message");
    since = since > self->enabled_at ? since : self->enabled_at;
    bool silent = limit && now - since > limit;
    if (silent == json_flag(self->health, "silent"))
        return;
    source_begin(self);
    json_object_set_new(self->health, "silent", json_boolean(silent));
    if (silent)
        alarm_raise(self->store, now, FEED_SILENT, self->name, ALARM_WARNING,
                    "The source %s has brought no new message since %s.", self->name,
                    utc_format(since).text);
    else
        alarm_clear(self->store, now, FEED_SILENT, self->name);
    sc_error err;
    if (!source_commit(self, &err))
        log_failure("source.health_not_stored", &err);
}

void source_clear_alarms(db *store, const char *name, int64_t now)
{
    alarm_clear(store, now, FEED_FAILING, name);
    alarm_clear(store, now, FEED_SILENT, name);
    alarm_clear(store, now, FEED_REFUSED, name);
}

static const char *state_of(const json_t *health, bool enabled)
{
    if (!enabled)
        return "disabled";
    if (json_int(health, "failures"))
        return "failing";
    if (json_flag(health, "silent"))
        return "silent";
    return json_int(health, "polls") ? "ok" : "new";
}

json_t *source_health(const json_t *health, bool enabled, bool polling)
{
    static const char *const TIMES[] = {"last_poll", "last_success", "last_message",
                                        "last_error_at"};
    static const char *const COUNTS[] = {"polls",   "failed_polls", "messages",
                                         "repeats", "skipped",      "refused"};
    json_t *counts = json_object(), *recent = json_deep_copy(json_object_get(health, "recent"));
    for (size_t i = 0; i < COUNT_OF(COUNTS); i++)
        set_number(counts, COUNTS[i], json_int(health, COUNTS[i]));
    json_t *view =
        json_pack("{s:s, s:b, s:b, s:I, s:o, s:O?, s:o, s:o}", "state", state_of(health, enabled),
                  "polling", polling, "refusing", enabled && json_flag(health, "refusing"),
                  "failures", (json_int_t)json_int(health, "failures"), "next_poll",
                  json_time(enabled ? json_int(health, "next_poll") : 0), "last_error",
                  json_object_get(health, "last_error"), "counts", counts, "recent",
                  recent ? recent : json_array());
    for (size_t i = 0; i < COUNT_OF(TIMES); i++)
        json_object_set_new(view, TIMES[i], json_time(json_int(health, TIMES[i])));
    return view;
}

const char *source_state(const source *self)
{
    return state_of(self->health, json_flag(self->rules, "enabled"));
}
