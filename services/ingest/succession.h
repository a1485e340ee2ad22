/* How one message ends another: by a cancellation clause, or as a new edition. A message reaches
 * only its owner's messages unless an operator gave it, and never one issued after itself. */
#pragma once

#include "common/service/db.h"
#include "proto/msi/message.h"

/* Within what a message's names are unique: its NAVTEX station, or its CAP sender. NULL if they
 * stand alone. */
const char *succession_realm(const msi_message *message);

/* Ends what a message cancels, although it is not itself taken in, and remembers the names for
 * messages that arrive late. Adds the ids to `ended`, unless that is NULL. */
void succession_cancel_for(db *store, const msi_message *message, const char *owner,
                           bool may_end_any, json_t *ended, int64_t now);

/* Likewise for all that a stored message ends as it comes into force. */
void succession_apply(db *store, int64_t seq, json_t *ended, int64_t now);

/* Fails, saying by what, if a stored message has already been cancelled or replaced. */
bool succession_check(db *store, int64_t seq, sc_error *err);
