/* The forecast of each bearer's traffic, as operators see it. */
#pragma once

#include "common/service/db.h"
#include "proto/station/navdat_plan.h"
#include "proto/station/navtex_plan.h"

/* A bearer's {bearer, slots, sendings, unfit, load, complete_until} from `from` to `to`. */
json_t *timeline_navdat(db *store, const navdat_plan *plan, int64_t from, int64_t to);
json_t *timeline_navtex(db *store, const navtex_plan *plan, int64_t from, int64_t to);

/* The present or next slot as {start, end}, or null for a continuous schedule. */
json_t *timeline_slot(const msi_schedule *schedule, int64_t now);
