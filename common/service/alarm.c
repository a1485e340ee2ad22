#include "common/service/alarm.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/service/outbox.h"
#include "common/util/json.h"
#include "common/util/text.h"

static const char *const MIGRATIONS[] = {
    "CREATE TABLE raised_alarms (key TEXT PRIMARY KEY) WITHOUT ROWID",
    NULL,
};

bool alarm_open(db *store, sc_error *err)
{
    return db_migrate(store, "alarm", MIGRATIONS, err);
}

void alarm_raise(db *store, int64_t now, const char *kind, const char *subject,
                 alarm_severity severity, const char *format, ...)
{
    static const char *const SEVERITIES[] = {"warning", "critical", "distress"};
    db_begin(store);
    if (db_run(store, "INSERT OR IGNORE INTO raised_alarms VALUES (? || ':' || ?)", db_text(kind),
               db_text(subject))) {
        char text[768];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        text_make_printable(text);
        outbox_add(store, now, ALARM_RAISED,
                   json_pack("{s:s++, s:s, s:s, s:s, s:s}", "key", kind, ":", subject, "kind", kind,
                             "severity", SEVERITIES[severity], "subject", subject, "text", text));
    }
    db_commit(store, NULL);
}

void alarm_clear(db *store, int64_t now, const char *kind, const char *subject)
{
    db_begin(store);
    if (db_run(store, "DELETE FROM raised_alarms WHERE key = ? || ':' || ?", db_text(kind),
               db_text(subject)))
        outbox_add(store, now, ALARM_CLEARED, json_pack("{s:s++}", "key", kind, ":", subject));
    db_commit(store, NULL);
}

void alarm_review(db *store, int64_t now, const char *kind, alarm_severity severity,
                  json_t *standing)
{
    json_t *over = db_objects(store,
                              "SELECT substr(key, length(?1) + 2) AS subject FROM raised_alarms"
                              " WHERE key > ?1 || ':' AND key < ?1 || ';' EXCEPT"
                              " SELECT value ->> 'subject' FROM json_each(?2)",
                              db_text(kind), db_json(standing));
    size_t index;
    json_t *each;
    json_array_foreach (over, index, each)
        alarm_clear(store, now, kind, json_text(each, "subject"));
    json_array_foreach (standing, index, each)
        alarm_raise(store, now, kind, json_text(each, "subject"), severity, "%s",
                    json_text(each, "text"));
    json_decref(over);
    json_decref(standing);
}
