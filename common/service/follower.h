/* Takes another service's events, in order and exactly once: each is handled in the same
 * transaction that stores the position after it. */
#pragma once

#include "common/service/bus.h"
#include "common/service/db.h"

/* What to do with one type of event. `time` is when its owner wrote it. If the transaction fails,
 * the event comes again. */
typedef struct {
    const char *type;
    void (*handle)(void *context, const json_t *body, int64_t time);
} event_handler;

typedef struct follower follower;

/* Makes or updates the table of positions. */
bool follower_open(db *store, sc_error *err);

/* Starts following `peer` as `name`. `handlers` ends with {0}; other types are passed over.
 * `caught_up`, unless NULL, runs after each commit and each time the peer has nothing new. */
follower *follower_create(bus *link, db *store, const char *name, const char *peer,
                          const event_handler *handlers, loop_handler caught_up, void *context);

/* Releases a follower once the bus has abandoned its calls. */
void follower_destroy(follower *self);
