/* The limits on failed log-ins, by name and by address. A name counts whether it exists or not.
 * `name` is NULL for an attempt with a token. */
#pragma once

#include "services/api/exchange.h"

/* Whether an attempt may be made; if not, it has responded 429. */
bool attempts_admit(exchange *asked, const char *name);

/* Counts a failure, and notes it in the audit trail unless there are too many. */
void attempts_fail(const exchange *asked, const char *name);

/* Forgives the name's failures, and in the caller's transaction stores the log-in's time and
 * address. Failures from elsewhere do not then count against the user at that address. */
void attempts_succeed(const exchange *asked, const char *name);
