#include "services/ingest/feeds/manage.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/messages.h"
#include "services/ingest/feeds/rules.h"

#define COLUMNS "seq, name, created_at, rules AS \"rules:json\", health AS \"health:json\""

enum {
    MAX_SOURCES = 100
};

static source *at_work(const feed_set *self, const json_t *row)
{
    source *each = self->first;
    while (each && each->seq != json_int(row, "seq"))
        each = each->next;
    return each;
}

static bool is_inbox(const json_t *row)
{
    return strcmp(json_text(row, "name"), RULES_INBOX) == 0;
}

static json_t *view_of(const feed_set *self, const json_t *row)
{
    json_t *rules = rules_complete(json_object_get(row, "rules"), self->tools.host->settings);
    const source *working = at_work(self, row);
    json_t *view = json_pack("{s:s, s:s, s:o}", "id", json_text(row, "name"), "kind",
                             json_object_get(rules, "url") ? "http" : "folder", "created_at",
                             json_time(json_int(row, "created_at")));
    char state[PATH_MAX];
    if (is_inbox(row) && getcwd(state, sizeof state)) {
        text_make_printable(state);
        json_object_set_new(rules, "folder", json_sprintf("%s/" RULES_INBOX, state));
    }
    json_object_update_new(view, rules_show(rules));
    json_object_set_new(view, "health",
                        source_health(working ? working->health : json_object_get(row, "health"),
                                      json_flag(rules, "enabled"),
                                      working && (working->poll || working->asked)));
    json_decref(rules);
    return view;
}

static json_t *find(const feed_set *self, const char *name, sc_error *err)
{
    json_t *row = db_object(self->tools.host->store,
                            "SELECT " COLUMNS " FROM sources WHERE name = ?", db_text(name));
    if (!row)
        error_fill(err, ERROR_NOT_FOUND, "id", "there is no source \"%s\"", name);
    return row;
}

static bool answer(const feed_set *self, request *asked, const char *name, sc_error *err)
{
    json_t *row = find(self, name, err);
    bool ok = row && envelope_set_body(asked->reply, view_of(self, row));
    json_decref(row);
    return ok;
}

static bool get(void *context, request *asked, sc_error *err)
{
    return answer(context, asked, json_text(asked->body, "id"), err);
}

static bool list(void *context, request *asked, sc_error *err)
{
    (void)err;
    const feed_set *self = context;
    json_t *rows =
        db_objects(self->tools.host->store, "SELECT " COLUMNS " FROM sources ORDER BY name");
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_array_set_new(rows, i, view_of(self, json_array_get(rows, i)));
    return envelope_set_body(asked->reply, json_pack("{s:o}", "sources", rows));
}

static bool is_within(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (!path[length] || path[length] == '/');
}

/* Stores the folder by its real path, so that no two sources can share one. */
static bool check_folder(db *store, json_t *rules, sc_error *err)
{
    const char *given = json_text(rules, "folder");
    char path[PATH_MAX], state[PATH_MAX];
    struct stat status;
    if (!realpath(given, path) || stat(path, &status) != 0)
        return error_set(err, ERROR_UNPROCESSABLE, "folder", "cannot use the folder %s: %s", given,
                         strerror(errno));
    if (!S_ISDIR(status.st_mode) || !text_is_printable(path))
        return error_set(err, ERROR_UNPROCESSABLE, "folder", "%s is not a folder in UTF-8", given);
    if (getcwd(state, sizeof state) && is_within(path, state))
        return error_set(err, ERROR_UNPROCESSABLE, "folder",
                         "the station's state folder cannot be watched; it has the inbox");
    json_object_set_new(rules, "folder", json_string(path));
    return !db_number(store,
                      "SELECT count(*) FROM sources WHERE rules ->> 'folder' = ? AND name != ?",
                      db_text(path), db_text(json_text(rules, "name"))) ||
           error_set(err, ERROR_CONFLICT, "folder", "another source watches %s", path);
}

static bool check_ca_file(const json_t *rules, sc_error *err)
{
    const char *path = json_text(rules, "ca_file");
    struct stat status;
    return (stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, R_OK) == 0) ||
           error_set(err, ERROR_UNPROCESSABLE, "ca_file", "the station cannot read the file %s",
                     path);
}

static bool differs(const json_t *rules, const json_t *old, const char *name)
{
    const json_t *value = json_object_get(rules, name);
    return value && !json_equal(value, json_object_get(old, name));
}

/* What rules_change cannot know: this machine, and what intake accepts. */
static bool check(const feed_set *self, json_t *rules, const json_t *old, int64_t now,
                  sc_error *err)
{
    const service *host = self->tools.host;
    if ((differs(rules, old, "folder") && !check_folder(host->store, rules, err)) ||
        (differs(rules, old, "ca_file") && !check_ca_file(rules, err)))
        return false;
    json_t *parameters = rules_parameters(rules), *before = rules_parameters(old);
    /* Terms that have gone bad since they were set must not keep a source from being disabled. */
    bool ok = old && json_equal(parameters, before);
    if (!ok) {
        intake *trial = intake_begin(host, parameters, now, err);
        ok = trial != NULL;
        intake_destroy(trial);
    }
    json_decref(parameters);
    json_decref(before);
    return ok;
}

/* Audits the rules that differ, as they are shown. */
static void note_change(feed_set *self, const request *asked, const char *action, const json_t *old,
                        const json_t *rules)
{
    json_t *shown = rules_show(rules), *detail = json_object(), *value;
    const char *name;
    json_object_foreach (shown, name, value)
        if (differs(rules, old, name) || differs(old, rules, name))
            json_object_set(detail, name, value);
    json_decref(shown);
    audit_note(self->tools.host->store, asked->now, asked->actor, action,
               json_text(rules ? rules : old, "name"), rules ? detail : NULL);
    if (!rules)
        json_decref(detail);
    self->stale = true;
    loop_timer_set(self->tools.scheduler, 0);
}

static bool insert(db *store, const json_t *rules, int64_t now)
{
    return db_run(store,
                  "INSERT INTO sources (name, rules, created_at, enabled_at) VALUES (?, ?, ?, ?)"
                  " ON CONFLICT DO NOTHING",
                  db_text(json_text(rules, "name")), db_json(rules), db_int(now), db_int(now));
}

static bool create(void *context, request *asked, sc_error *err)
{
    feed_set *self = context;
    db *store = self->tools.host->store;
    if (db_number(store, "SELECT count(*) FROM sources") >= MAX_SOURCES)
        return error_set(err, ERROR_CONFLICT, NULL, "a station has at most %d sources",
                         MAX_SOURCES);
    json_t *rules = rules_change(NULL, json_object_get(asked->body, "changes"), err);
    const char *name = json_text(rules, "name");
    bool ok = rules && check(self, rules, NULL, asked->now, err) &&
              (insert(store, rules, asked->now) ||
               error_set(err, ERROR_CONFLICT, "name", "there is already a source \"%s\"", name));
    if (ok)
        note_change(self, asked, "source.created", NULL, rules);
    ok = ok && answer(self, asked, name, err);
    json_decref(rules);
    return ok;
}

static bool is_enabled(const json_t *rules)
{
    return !json_is_false(json_object_get(rules, "enabled"));
}

static void update(feed_set *self, const request *asked, const json_t *row, const json_t *rules)
{
    db *store = self->tools.host->store;
    const json_t *old = json_object_get(row, "rules");
    db_value seq = db_int(json_int(row, "seq"));
    db_run(store, "UPDATE sources SET rules = ?, revision = revision + 1 WHERE seq = ?",
           db_json(rules), seq);
    /* The alerts that the old filters left out may be wanted under the new. */
    static const char *const SELECTING[] = {"url", "filter_area", "keep_unlocated",
                                            "include_events", "exclude_events"};
    for (size_t i = 0; i < COUNT_OF(SELECTING); i++)
        if (differs(rules, old, SELECTING[i]) || differs(old, rules, SELECTING[i]))
            db_run(store, "DELETE FROM source_links WHERE source = ?", seq);
    if (is_enabled(rules) != is_enabled(old)) {
        db_run(store, "UPDATE sources SET enabled_at = ? WHERE seq = ?", db_int(asked->now), seq);
        source_clear_alarms(store, json_text(row, "name"), asked->now);
    }
    note_change(self, asked, "source.changed", old, rules);
}

static bool change(void *context, request *asked, sc_error *err)
{
    feed_set *self = context;
    json_t *row = find(self, json_text(asked->body, "id"), err);
    if (!row)
        return false;
    const json_t *old = json_object_get(row, "rules");
    json_t *rules = rules_change(old, json_object_get(asked->body, "changes"), err);
    bool ok = rules &&
              (!is_inbox(row) || !differs(old, rules, "folder") ||
               error_set(err, ERROR_CONFLICT, "folder",
                         "the inbox stays in the state folder; make another source")) &&
              check(self, rules, old, asked->now, err);
    if (ok && !json_equal(rules, old))
        update(self, asked, row, rules);
    json_decref(rules);
    json_decref(row);
    return ok && get(self, asked, err);
}

static bool delete_source(void *context, request *asked, sc_error *err)
{
    feed_set *self = context;
    db *store = self->tools.host->store;
    json_t *row = find(self, json_text(asked->body, "id"), err);
    bool ok = row && (!is_inbox(row) || error_set(err, ERROR_CONFLICT, "id",
                                                  "the inbox cannot be deleted; disable it"));
    if (ok) {
        envelope_set_body(asked->reply, view_of(self, row));
        db_run(store, "DELETE FROM sources WHERE seq = ?", db_int(json_int(row, "seq")));
        source_clear_alarms(store, json_text(row, "name"), asked->now);
        note_change(self, asked, "source.deleted", json_object_get(row, "rules"), NULL);
    }
    json_decref(row);
    return ok;
}

static bool poll_now(void *context, request *asked, sc_error *err)
{
    feed_set *self = context;
    json_t *row = find(self, json_text(asked->body, "id"), err);
    bool ok = row && (is_enabled(json_object_get(row, "rules")) ||
                      error_set(err, ERROR_CONFLICT, "id", "the source is disabled"));
    if (ok) {
        source *working = at_work(self, row); /* one that is not yet at work polls as it starts */
        if (working)
            working->asked = true;
        loop_timer_set(self->tools.scheduler, 0);
        audit_note(self->tools.host->store, asked->now, asked->actor, "source.polled",
                   json_text(row, "name"), NULL);
        envelope_set_body(asked->reply, view_of(self, row));
    }
    json_decref(row);
    return ok;
}

const command MANAGE_COMMANDS[] = {
    {BUS_SOURCE_LIST, list, .writes = false},
    {BUS_SOURCE_GET, get, .writes = false},
    {BUS_SOURCE_CREATE, create, .writes = true},
    {BUS_SOURCE_CHANGE, change, .writes = true},
    {BUS_SOURCE_DELETE, delete_source, .writes = true},
    {BUS_SOURCE_POLL, poll_now, .writes = true},
    {0},
};

bool manage_open_inbox(db *store, sc_error *err)
{
    file_make_folders(RULES_INBOX, 0700, NULL); /* if it cannot be made, the source is failing */
    if (db_number(store, "SELECT count(*) FROM sources WHERE name = ?", db_text(RULES_INBOX)))
        return true;
    /* Its path is relative, so that it moves with the state folder. */
    json_t *rules = json_pack("{s:s, s:s}", "name", RULES_INBOX, "folder", RULES_INBOX);
    insert(store, rules, clock_utc());
    json_decref(rules);
    return db_check(store, err);
}
