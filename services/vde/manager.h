/* The exchange with tbb, the resource manager. While tbb does not answer, the engine keeps the last
 * boards, and its grants until they run out. */
#pragma once

#include "common/service/bus.h"
#include "proto/vdes/ter/slot_map.h"
#include "services/vde/air.h"

typedef struct manager manager;

/* Makes it, with no board. */
manager *manager_create(bus *link, air *radio);

/* Releases it, once no call is under way; NULL is allowed. */
void manager_destroy(manager *self);

/* Asks tbb, if it is time to. Call it several times a second. */
void manager_tick(manager *self);

/* Whether the first question has been answered, or has timed out. */
bool manager_has_tried(const manager *self);

/* The slot map in force in a slot. It lasts until the next answer. */
const vde_slot_map *manager_map(const manager *self, int64_t slot);

/* {reachable, board_versions, wants, grants}. */
json_t *manager_view(const manager *self);
