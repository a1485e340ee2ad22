#include "services/ingest/bulletin.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/bus/messages.h"
#include "services/ingest/intake.h"
#include "services/ingest/parameters.h"
#include "services/ingest/series.h"

enum {
    LISTED_LIMIT = 2000
};

/* "181200 UTC DEC 26" */
static utc_text date_time_group(int64_t time)
{
    utc_text group;
    struct tm civil;
    gmtime_r(&(time_t){time / NS_PER_S}, &civil);
    size_t size = strftime(group.text, sizeof group.text, "%d%H%M UTC %b %Y", &civil);
    memmove(group.text + size - 4, group.text + size - 2, 3);
    for (char *at = group.text; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return group;
}

/* {title, text, messages: [id]}. Without a series it has all but routine traffic. It never names
 * what is encrypted, or meant for certain ships. */
static json_t *compose(db *store, const char *series, int64_t now)
{
    json_t *view = db_object(store,
                             "SELECT coalesce((SELECT title || ' ' FROM series WHERE id = ?), '')"
                             " || 'WARNINGS IN FORCE' AS title",
                             db_text(series));
    json_t *ids = json_array();
    buffer text = {0};
    buffer_printf(&text, "%s AT %s\n", json_text(view, "title"), date_time_group(now).text);
    size_t count = 0;
    for (db_rows *rows = db_query(
             store,
             "SELECT id, iif(reference ISNULL OR format = 'cap' OR instr(subject, reference),"
             " iif(subject = '', name, subject), trim(reference || ' ' || subject))"
             " FROM messages INDEXED BY messages_by_expiry WHERE ended_at IS NULL"
             " AND valid_until > ?2 AND state = 'in_force'"
             " AND iif(?1 = '', priority != 'routine', series = ?1)"
             " AND format NOT IN ('bulletin', 'cancellation') AND NOT encrypt"
             " AND NOT (SELECT model ->> '$.details.cancels_itself' IS 1"
             " OR model ->> '$.details.type' IS 'Cancel' FROM readings WHERE message = seq)"
             " AND (address -> 'area' != '[]'"
             " OR address -> 'mmsi' = '[]' AND address -> 'group' = '[]')"
             " ORDER BY approved_at, seq",
             db_text(series), db_int(now));
         db_next(store, rows);) {
        if (++count > LISTED_LIMIT)
            continue;
        json_array_append_new(ids, json_string(db_column_text(rows, 0)));
        buffer_printf(&text, "%s\n", db_column_text(rows, 1));
    }
    if (count > LISTED_LIMIT)
        buffer_printf(&text, "AND %zu MORE\n", count - LISTED_LIMIT);
    buffer_printf(&text, "%s", count ? "" : "NONE\n");
    json_object_set_new(view, "text", json_string(buffer_text(&text)));
    json_object_set_new(view, "messages", ids);
    buffer_free(&text);
    return view;
}

/* It goes out once: a repeat would list what has since been cancelled. */
static json_t *issue(service *self, const char *series, const char *bearers, const char *actor,
                     int64_t now, sc_error *err)
{
    json_t *view = compose(self->store, series, now);
    json_t *outcome =
        intake_announce(self, "bulletin", json_text(view, "text"),
                        json_pack("{s:s, s:s+, s:s, s:s, s:s}", "subject", json_text(view, "title"),
                                  "edition", "bulletin ", series, "priority", "safety",
                                  "repeat_every", "0", "bearers", bearers),
                        actor, now, err);
    json_decref(view);
    return outcome;
}

static bool get(void *context, request *asked, sc_error *err)
{
    db *store = ((service *)context)->store;
    const char *series = json_text(asked->body, "series");
    return (!series[0] || series_check(store, series, "series", err)) &&
           envelope_set_body(asked->reply, compose(store, series, asked->now));
}

static bool send_now(void *context, request *asked, sc_error *err)
{
    service *self = context;
    const char *series = json_text(asked->body, "series");
    if (series[0] && !series_check(self->store, series, "series", err))
        return false;
    json_t *outcome =
        issue(self, series, json_text(asked->body, "bearers"), asked->actor, asked->now, err);
    json_object_set_new(outcome, "dry_run", json_false());
    return outcome && envelope_set_body(asked->reply, outcome);
}

void bulletin_tick(service *self, int64_t now)
{
    json_t *due = db_object(self->store,
                            "UPDATE series SET bulletin_at = ?1 WHERE id = (SELECT id FROM series"
                            " WHERE bulletin_every AND bulletin_at + bulletin_every <= ?1)"
                            " RETURNING id",
                            db_int(now));
    if (!due)
        return;
    const char *series = json_text(due, "id");
    sc_error err;
    json_t *outcome = issue(self, series, "", "station", now, &err);
    if (outcome)
        alarm_clear(self->store, now, "bulletin_refused", series);
    else
        alarm_raise(self->store, now, "bulletin_refused", series, ALARM_WARNING,
                    "The bulletin of the series %s was not sent: %s", series, err.text);
    json_decref(outcome);
    json_decref(due);
}

bool bulletin_announce_cancellation(service *self, int64_t seq, const request *asked, sc_error *err)
{
    if (db_number(self->store,
                  "SELECT format IN ('bulletin', 'cancellation') FROM messages WHERE seq = ?",
                  db_int(seq)))
        return error_set(err, ERROR_UNPROCESSABLE, "announce",
                         "the end of a bulletin or a cancellation is not announced");
    /* The same recipients, bearers and secrecy; but a cancellation is no distress, and on ASM mux
     * cancels the notice itself. */
    json_t *parameters = db_object(
        self->store,
        "SELECT substr('CANCEL ' || coalesce(reference, nullif(subject, ''), name), 1, 120)"
        " || coalesce((SELECT ' (' || group_concat(header, ', ') || ')' FROM deliveries"
        " WHERE message = ?1), '') AS subject, navtex_subject,"
        " iif(priority = 'distress', 'urgency', priority) AS priority,"
        " coalesce(series, '') AS series, encrypt || '' AS encrypt,"
        " (SELECT group_concat(value) FROM json_each(bearers)"
        " WHERE bearers_given AND value != 'asm') AS bearers,"
        " (SELECT group_concat(value) FROM json_each(address, '$.mmsi')) AS mmsi,"
        " (SELECT group_concat(value) FROM json_each(address, '$.group')) AS \"group\","
        " (SELECT group_concat((SELECT group_concat(value) FROM json_each(part.value)), '|')"
        " FROM json_each(address, '$.area') AS part) AS area FROM messages WHERE seq = ?1",
        db_int(seq));
    /* Where texts need approval, one person's own words do not go out. */
    const char *reason =
        config_flag(self->settings, "messages.approval") ? "" : json_text(asked->body, "reason");
    char *text =
        mem_printf("%s.\n%s%s", json_text(parameters, "subject"), reason, reason[0] ? "\n" : "");
    json_t *outcome =
        intake_announce(self, "cancellation", text, parameters, asked->actor, asked->now, err);
    free(text);
    json_decref(outcome);
    return outcome != NULL;
}

const command BULLETIN_COMMANDS[] = {
    {BUS_BULLETIN_GET, get, .writes = false},
    {BUS_BULLETIN_SEND, send_now, .writes = true},
    {0},
};
