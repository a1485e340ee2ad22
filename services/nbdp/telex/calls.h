/* The stored calls and their transcripts. At most one call is under way: started, and not ended. */
#pragma once

#include "common/service/db.h"
#include "common/service/page.h"
#include "common/util/utc.h"
#include "services/nbdp/telex/line.h"

/* How long a ship is left alone after a call with it broke off: the 128 cycles of M.625-4 Annex 1,
 * 3.5.4, in which its terminal also gives up rephasing. */
#define CALLS_PAUSE NS_PER_MINUTE

/* The kind of a transcript's entry that each order makes. */
extern const char *const CALLS_ORDER_KINDS[LINE_ORDER_COUNT];

/* Makes or updates the tables. */
bool calls_open(db *store, sc_error *err);

/* Queues an outgoing call, and returns its id. `ship` is NULL for a collective one. */
int64_t calls_add(db *store, int64_t now, const char *actor, const char *mode, const char *ship);

/* Adds an order to a call's transcript. `text` and `changes` are NULL but for LINE_TEXT. */
void calls_add_order(db *store, int64_t now, int64_t call, const char *actor, line_order order,
                     const char *text, const json_t *changes);

/* The call under way, or 0. */
int64_t calls_present(db *store);

/* The oldest queued call that may start now, or 0. */
int64_t calls_next(db *store, int64_t now);

/* What the service needs to know of a call, or NULL: {id, mode, ship, state, over, ending,
 * aborted_by, active_at, characters, received, entries}. */
json_t *calls_facts(db *store, int64_t call);

/* Marks a queued call as under way; and, if the line could not take it, as queued again. */
void calls_start(db *store, int64_t now, int64_t call);
void calls_put_back(db *store);

/* Stores one item of line_take_news. */
void calls_apply(db *store, const json_t *item);

/* Ends a call as "completed", "sent", "failed" or "aborted". `reason` may be NULL. */
void calls_finish(db *store, int64_t now, int64_t call, const char *state, const char *reason);

/* Clears a call's alarm; false if it was not unread. */
bool calls_mark_read(db *store, int64_t now, int64_t call);

/* A call with its transcript, or NULL; and a page of calls without. */
json_t *calls_view(db *store, int64_t now, int64_t call);
json_t *calls_list(db *store, int64_t now, page wanted);

/* Deletes some of the calls that ended before `time` and have been read. */
void calls_prune(db *store, int64_t time);
