/* Conditions that a person must hear of. A service raises and clears its own, by key, in the
 * transaction that finds them; each change is an event, and api keeps the station's list. */
#pragma once

#include "common/service/db.h"

/* Event: {key, kind, severity, subject, text}. */
#define ALARM_RAISED "alarm.raised"
/* Event: {key}. */
#define ALARM_CLEARED "alarm.cleared"

typedef enum {
    ALARM_WARNING,
    ALARM_CRITICAL,
    ALARM_DISTRESS,
} alarm_severity;

/* Makes or updates the table of the alarms that this service has raised. */
bool alarm_open(db *store, sc_error *err);

/* Raises the alarm of a `kind` ("feed_failing") about a `subject` (a source's name, a message's
 * id), unless it is raised already. Its key is "KIND:SUBJECT". The text is a sentence. */
void alarm_raise(db *store, int64_t now, const char *kind, const char *subject,
                 alarm_severity severity, const char *format, ...)
    __attribute__((format(printf, 6, 7)));

/* Clears it, if it is raised. */
void alarm_clear(db *store, int64_t now, const char *kind, const char *subject);

/* Makes `standing`, an array of {subject, text} that it takes, the only raised alarms of a kind. */
void alarm_review(db *store, int64_t now, const char *kind, alarm_severity severity,
                  json_t *standing);
