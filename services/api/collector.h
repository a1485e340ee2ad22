/* Takes the events of every service that has any, api's own too, in order and exactly once. Unlike
 * a follower it commits for all of them together and at a set pace, because each commit holds up
 * the loop that also serves the submissions. */
#pragma once

#include "common/service/service.h"

typedef struct collector collector;

/* Gets an event, inside the transaction that stores the position after it. */
typedef void (*collector_take)(void *context, const char *peer, const char *type,
                               const json_t *body, int64_t time);

/* Learns how that transaction ended. If it failed, its events come again. */
typedef void (*collector_settle)(void *context, bool committed);

/* Starts collecting. */
collector *collector_create(service *station, collector_take take, collector_settle settle,
                            void *context);

/* Releases it once the bus has abandoned its calls. */
void collector_destroy(collector *self);
