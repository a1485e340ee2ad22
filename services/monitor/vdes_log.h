/* The VDES broadcasts that the monitor has heard. */
#pragma once

#include "common/service/service.h"

/* Makes or updates the table. */
bool vdes_log_open(db *store, sc_error *err);

/* Stores a broadcast, given as the body of BUS_VDES_HEARD, and adds that event. */
bool vdes_log_add(db *store, json_t *heard, sc_error *err);

/* Deletes what was heard before `time`. */
void vdes_log_prune(db *store, int64_t time);

/* Handles BUS_MONITOR_VDES; its context is the database. */
bool vdes_log_list(void *context, request *asked, sc_error *err);
