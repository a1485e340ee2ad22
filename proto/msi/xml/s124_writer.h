/* Writes a message as an S-124 navigational warning, in GML. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

/* Adds a dataset to `out`. `message` is as msi_message_to_json gives it, in any format; `now` is
 * the time of publication if it has no `issued`. Fails, adding nothing, for a message with no text,
 * and for one that is not real, which S-124 has no way to mark. */
bool msi_write_s124(const json_t *message, int64_t now, buffer *out, sc_error *err);
