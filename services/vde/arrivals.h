/* What ships have sent to the shore, or to all. */
#pragma once

#include "common/service/commands.h"
#include "proto/vdes/ter/node.h"
#include "services/vde/transfers.h"

/* Past this, the oldest items go before their time. */
#define ARRIVALS_MAX_BYTES (INT64_C(1) << 30)

/* Makes or updates the tables. */
bool arrivals_open(db *store, sc_error *err);

/* Stores data: the content of a message file, and anything else as it came. */
void arrivals_add(db *store, const transfer_arrival *arrival);

/* Tells a new engine of the latest items since `time`, so that it does not take them again. */
void arrivals_recall(db *store, int64_t time, vde_node *node);

/* A page of items. */
json_t *arrivals_list(db *store, page wanted);

/* Answers with an item's name, type and bytes. */
bool arrivals_content(db *store, const char *id, envelope *reply, sc_error *err);

/* Deletes some of the items from before `time`, and the oldest past `max_bytes`. */
void arrivals_prune(db *store, int64_t time, int64_t max_bytes);
