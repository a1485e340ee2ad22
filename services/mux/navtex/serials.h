/* NAVTEX serial numbers: 01 to 99 for each channel and subject. A message keeps its number for as
 * long as it is in force, so no two in force share a header. */
#pragma once

#include "common/service/db.h"

/* Gives a message the number that has been off the air for longest. Subject A overflows into L. If
 * none is free it waits for one, unless it is vital: that takes 00. */
void serials_assign(db *store, int64_t number, int64_t now);

/* Frees an ended message's number, and passes it to one that waits. */
void serials_release(db *store, int64_t number, int64_t now);

/* Raises or clears the alarm of a channel whose numbers have run short. */
void serials_review(db *store, const char *bearer, int64_t now);
