#include "services/ingest/attention.h"

#include "common/util/mem.h"
#include "common/util/utc.h"

#define TITLE "iif(subject = '', name, subject)"
#define HOUR_AGO "?1 - 3600000000000"
#define WEEK_AGO "?1 - 604800000000000"

/* Each query gives {subject, text}: ?1 is the time, and ?2 that less the patience. One fault can
 * touch thousands of messages, so only the first few raise an alarm, but every distress does. */
static const struct {
    const char *kind;
    alarm_severity severity;
    const char *patience;
    const char *sql;
} CONDITIONS[] = {
    {"distress", ALARM_DISTRESS, NULL,
     "SELECT id AS subject, " TITLE " || ', from ' || submitted_by AS text FROM messages"
     " INDEXED BY messages_in_distress WHERE priority = 'distress' AND state = 'in_force'"
     " AND format != 'cancellation' ORDER BY seq DESC LIMIT 1000"},
    {"not_heard", ALARM_CRITICAL, "alarms.not_heard_after",
     "SELECT id AS subject, 'Sent on ' || group_concat(bearer, ' and ') || ' but not heard: '"
     " || " TITLE " AS text FROM (SELECT id, name, subject, bearer FROM deliveries"
     " INDEXED BY deliveries_unheard JOIN messages ON seq = message"
     " WHERE deliveries.state = 'sent' AND sent_at BETWEEN " WEEK_AGO " AND ?2"
     " AND messages.state != 'cancelled' AND valid_until > " HOUR_AGO
     " ORDER BY sent_at LIMIT 20) GROUP BY id"},
    {"not_sent", ALARM_CRITICAL, NULL,
     "SELECT id AS subject, 'Never sent: ' || " TITLE " AS text FROM messages"
     " INDEXED BY messages_failed WHERE progress = 'failed' AND valid_until > " HOUR_AGO
     " AND state != 'cancelled' ORDER BY valid_until LIMIT 20"},
    {"awaiting_approval", ALARM_WARNING, "alarms.draft_after",
     "SELECT id AS subject, 'A draft is waiting for approval: ' || " TITLE " AS text FROM messages"
     " INDEXED BY messages_in_draft WHERE state = 'draft' AND submitted_at <= ?2"
     " ORDER BY submitted_at LIMIT 20"},
};

void attention_review(const service *self, int64_t now)
{
    for (size_t i = 0; i < COUNT_OF(CONDITIONS); i++) {
        const char *key = CONDITIONS[i].patience;
        int64_t patience = key ? config_duration(self->settings, key) : 0;
        alarm_review(
            self->store, now, CONDITIONS[i].kind, CONDITIONS[i].severity,
            db_objects(self->store, CONDITIONS[i].sql, db_int(now), db_int(now - patience)));
    }
}

void attention_count(db *store)
{
    db_rows *row = db_query(store, "SELECT sum(state = 'draft'), sum(state = 'in_force'),"
                                   " sum(state = 'in_force' AND progress IN ('queued', 'on_air')),"
                                   " sum(state = 'in_force' AND progress = 'sent')"
                                   " FROM messages INDEXED BY messages_listed");
    static const char *const GAUGES[] = {"messages_in_draft", "messages_in_force",
                                         "messages_unsent", "messages_unheard"};
    for (int i = 0; i < (int)COUNT_OF(GAUGES) && (i || db_next(store, row)); i++)
        metrics_set(GAUGES[i], (double)db_column_int(row, i));
    db_finish(row);
}
