/* The forecast of a bearer's traffic, as operators see it. */
#pragma once

#include "common/service/db.h"
#include "proto/station/navdat_plan.h"

/* NAVDAT's {bearer, slots, sendings, unfit, load, complete_until} from `from` to `to`. */
json_t *timeline_navdat(db *store, const navdat_plan *plan, int64_t from, int64_t to);
