/* A message's states.
 *
 *     draft -> approved -> in_force -> expired or cancelled
 *
 * It is `approved` only while it waits for its `starts_at`, and may end from any state. Call these
 * in a transaction. */
#pragma once

#include "common/service/service.h"

/* Approves a draft: numbers it, if it is of a series, and puts it in force unless it starts later.
 * `approver` is NULL where none is needed. The ids of the messages that it ends go into `ended`,
 * unless that is NULL. After a failure the caller rolls back. */
bool lifecycle_approve(service *self, int64_t seq, const char *approver, json_t *ended, int64_t now,
                       sc_error *err);

/* Cancels a message, unless it has ended. `reason` may be NULL. */
void lifecycle_end(db *store, int64_t seq, const char *actor, const char *reason, int64_t now);

/* Starts some of the messages whose time has come, and ends some whose validity has passed. */
void lifecycle_tick(service *self, int64_t now);
