/* The resource manager: answers vde from memory, by the boards and the plan that are on the disk.
 */
#pragma once

#include "common/service/db.h"
#include "proto/bus/tbb.h"

typedef struct tbb_manager tbb_manager;

/* Makes one that has no board yet. */
tbb_manager *tbb_manager_create(void);

/* Releases it; NULL is allowed. */
void tbb_manager_destroy(tbb_manager *self);

/* Reads the boards and the plan, or keeps what it has if that fails. Call it outside any
 * transaction: a version must be on the disk before it goes on the air. */
bool tbb_manager_load(tbb_manager *self, db *store, int64_t now, sc_error *err);

/* Answers vde. The boards in `out` last until the next load. */
void tbb_manager_answer(tbb_manager *self, const tbb_question *question, tbb_answer *out);

/* The view of GET /vdes/allocations. */
json_t *tbb_manager_view(const tbb_manager *self, int64_t now);
