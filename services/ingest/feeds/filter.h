/* A source's area and event filters. */
#pragma once

#include "proto/msi/message.h"

/* Whether a message, taken alone, passes the filters in a source's complete rules. If not, it gives
 * the reason, a static clause. What a message does not say never counts against it, unless
 * keep_unlocated is false. */
bool filter_passes(const json_t *rules, const msi_message *message, const char **reason);
