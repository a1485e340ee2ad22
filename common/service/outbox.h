/* Events that must arrive. Each is written in the same transaction as the change that it tells
 * of, and stays until the services that follow this one have pulled it (see follower.h). */
#pragma once

#include "common/service/db.h"

/* The command that pulls events: {"follower", "origin", "after"} is answered with
 * {"origin", "more", "events": [{"seq", "time", "type", "body"}]}. */
#define OUTBOX_PULL "events.pull"

/* The telemetry that tells followers to pull. */
#define OUTBOX_WAKE "events.wake"

/* Makes or updates the tables. */
bool outbox_open(db *store, sc_error *err);

/* Adds an event, taking `body`. */
void outbox_add(db *store, int64_t now, const char *type, json_t *body);

/* The number of the last event added, or 0. */
int64_t outbox_last(db *store);

/* Answers a pull. An `origin` other than this file's means that the follower's position belongs to
 * a file that was replaced, so it starts from the beginning. */
json_t *outbox_pull(db *store, const json_t *pull);

/* Notes how far a follower has durably come; outbox_prune keeps what lies beyond. */
void outbox_acknowledge(db *store, const json_t *pull);

/* Deletes some of the events from before `time` that every known follower has taken. */
void outbox_prune(db *store, int64_t time);
