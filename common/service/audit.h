/* What goes into the station's audit trail. A service notes each change in the transaction that
 * makes it; the note is an event, and api chains them all. */
#pragma once

#include "common/service/db.h"

/* Event: {actor, action, target, detail}, at the time of the deed. */
#define AUDIT_NOTED "audit.noted"

/* Notes that `actor` (NULL for the station itself) did `action` ("source.changed") to `target` (an
 * id or a name). Takes `detail`, an object or NULL, which must hold no secret. */
void audit_note(db *store, int64_t time, const char *actor, const char *action, const char *target,
                json_t *detail);
