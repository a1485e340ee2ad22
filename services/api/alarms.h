/* The station's list of alarms. Each raising is a row of its own, which is never deleted. */
#pragma once

#include "common/service/db.h"

/* Makes or updates the table. */
bool alarms_open(db *store, sc_error *err);

/* Each takes in a service's event, and returns the view of the alarm that it changed, or NULL. */
json_t *alarms_raise(db *store, const char *peer, const json_t *event, int64_t time);
json_t *alarms_clear(db *store, const char *peer, const json_t *event, int64_t time);

/* Whether an alarm of that kind stands with other words than these. */
bool alarms_stands_otherwise(db *store, const char *kind, const char *text);

/* Adds to `metrics` how many alarms of each severity are open, and how many nobody has seen. */
void alarms_count(db *store, json_t *metrics);
