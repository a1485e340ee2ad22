/* The NAVTEX messages that were heard, from this station and from others. */
#pragma once

#include "common/service/service.h"
#include "proto/nbdp/navtex_framer.h"

/* Makes or updates the table. */
bool navtex_log_open(db *store, sc_error *err);

/* Stores a message, and with it the event BUS_NAVTEX_HEARD. */
bool navtex_log_add(db *store, const char *bearer, const navtex_received *message,
                    int64_t started_at, int64_t heard_at, sc_error *err);

/* Deletes those heard before `time`. */
void navtex_log_prune(db *store, int64_t time);

/* Answers BUS_MONITOR_NAVTEX. Its context is the store. */
bool navtex_log_list(void *context, request *asked, sc_error *err);
