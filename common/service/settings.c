#include "common/service/settings.h"

#include <stdio.h>
#include <string.h>

#include "common/service/audit.h"
#include "common/service/log.h"
#include "common/util/json.h"
#include "common/util/mem.h"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL, configured TEXT NOT NULL)",
    NULL,
};

typedef struct {
    char text[96];
} full_name;

static full_name name_of(settings_group group, const char *key)
{
    full_name name;
    snprintf(name.text, sizeof name.text, "%s.%s", group.section, key);
    return name;
}

bool settings_open(db *store, const config *configured, sc_error *err)
{
    if (!db_migrate(store, "settings", MIGRATIONS, err))
        return false;
    json_t *rows = db_objects(store, "SELECT name, value, configured FROM settings"), *row;
    size_t index;
    json_array_foreach (rows, index, row) {
        const char *name = json_text(row, "name");
        config *trial = config_copy(configured);
        if (!config_set(trial, name, json_text(row, "value"), NULL) || !config_check(trial, NULL) ||
            strcmp(config_text(configured, name), json_text(row, "configured")) != 0) {
            db_run(store, "DELETE FROM settings WHERE name = ?", db_text(name));
            log_warning("setting.overtaken_by_file", "{s:O}", "change", row);
        }
        config_destroy(trial);
    }
    json_decref(rows);
    return db_check(store, err);
}

config *settings_load(db *store, const config *configured)
{
    config *live = config_copy(configured);
    for (db_rows *rows = db_query(store, "SELECT name, value FROM settings"); db_next(store, rows);)
        config_set(live, db_column_text(rows, 0), db_column_text(rows, 1), NULL);
    return live;
}

static bool is_in_group(settings_group group, const char *key)
{
    for (const char *const *each = group.keys; *each; each++)
        if (strcmp(*each, key) == 0)
            return true;
    return false;
}

static bool apply_one(config *live, const config *configured, const char *name, const json_t *value,
                      sc_error *err)
{
    if (json_is_null(value))
        return config_set(live, name, config_text(configured, name), err);
    if (json_is_string(value))
        return config_set(live, name, json_string_value(value), err);
    char *text = json_compact(value);
    bool ok = config_set(live, name, text, err);
    free(text);
    return ok;
}

bool settings_apply(config *live, const config *configured, settings_group group,
                    const json_t *changes, sc_error *err)
{
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)changes, key, value) {
        if (!is_in_group(group, key))
            return error_set(err, ERROR_INVALID, key, "there is no setting \"%s\"", key);
        if (!apply_one(live, configured, name_of(group, key).text, value, err))
            return error_set(err, ERROR_INVALID, key, "%s", err->text);
    }
    if (config_check(live, err))
        return true;
    const char *dot = strchr(err->field, '.');
    return error_set(err, ERROR_INVALID, dot ? dot + 1 : err->field, "%s", err->text);
}

bool settings_command(db *store, const config *configured, settings_group group,
                      const request *asked, sc_error *err)
{
    const json_t *changes = json_object_get(asked->body, "changes");
    config *live = settings_load(store, configured);
    bool ok = settings_apply(live, configured, group, changes, err);
    bool storing = ok && !json_flag(asked->body, "check_only");
    if (storing) {
        log_info("settings.changed", "{s:s, s:O?}", "by", asked->actor, "changes", changes);
        audit_note(store, asked->now, asked->actor, "settings.changed", group.section,
                   json_deep_copy(changes));
    }
    for (const char *const *key = group.keys; storing && *key; key++) {
        full_name name = name_of(group, *key);
        const char *value = config_text(live, name.text);
        const char *original = config_text(configured, name.text);
        if (strcmp(value, original) == 0)
            db_run(store, "DELETE FROM settings WHERE name = ?", db_text(name.text));
        else
            db_run(store, "INSERT OR REPLACE INTO settings VALUES (?, ?, ?)", db_text(name.text),
                   db_text(value), db_text(original));
    }
    config_destroy(live);
    return ok;
}

json_t *settings_json(const config *live, settings_group group)
{
    json_t *values = json_object();
    for (const char *const *key = group.keys; *key; key++)
        json_object_set_new(values, *key, config_json(live, name_of(group, *key).text));
    return values;
}
