/* The stored life of each NAVTEX message: ordered, numbered, sent, heard, repeated, withdrawn. Each
 * change also writes its report to ingest. Call these in a transaction. */
#pragma once

#include "common/service/db.h"
#include "proto/station/navtex_plan.h"

/* Makes or updates the tables. What was on the air when mux stopped counts as cut off. */
bool book_open(db *store, sc_error *err);

/* Takes a BUS_DELIVERY_ORDERED, or a BUS_DELIVERY_REPEATED. */
void book_order(db *store, const json_t *order, int64_t now);

/* Takes a BUS_DELIVERY_WITHDRAWN. */
void book_withdraw(db *store, const char *bearer, const char *message, int64_t now);

/* Adds "no messages on hand" for a slot, unless anything is still to be sent, or was sent in it. */
void book_fill_idle_slot(db *store, const navtex_plan *plan, int64_t opens, int64_t closes);

/* Records that a message is being issued from `start` to `end`; returns the sending's id. */
int64_t book_begin_sending(db *store, int64_t number, const char *header, int64_t start,
                           int64_t end);

/* Whether a sending should go on: none of it was lost, and its message is still wanted. */
bool book_may_go_on(db *store, int64_t sending);

/* Whether a sending is recorded as cut off. */
bool book_was_cut(db *store, int64_t sending);

/* Records that what is due at `time` did not fit in the slot. */
void book_carry_over(db *store, const navtex_plan *plan, int64_t time);

/* Records that a sending will not be whole, and why. Its message stays due. */
void book_cut(db *store, int64_t sending, const char *reason);

/* Takes a BUS_NAVTEX_OUTCOME. A message is sent once every frame that held a part of it was. */
void book_take_outcome(db *store, const navtex_plan *plan, const json_t *outcome);

/* Counts as cut off the sendings that should have had all their outcomes by `now`. */
void book_give_up_waiting(db *store, const navtex_plan *plan, int64_t now);

/* Takes a BUS_NAVTEX_HEARD, and compares it with what was sent at that time under that header. */
void book_take_heard(db *store, const navtex_plan *plan, const json_t *heard);

/* Forgets what ended before `time`. */
void book_prune(db *store, int64_t time);
