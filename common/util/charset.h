/* Text in the encodings and line ends that editors and other systems save it with. */
#pragma once

#include "common/util/buffer.h"
#include "common/util/error.h"

/* Appends `data` to `out` as UTF-8 with LF line ends and no byte-order mark. It reads UTF-8,
 * UTF-16 and UTF-32 with a mark, UTF-16 without one, and otherwise Windows-1252; and the line
 * ends LF, CR LF, CR and CR CR LF. Fails, adding nothing, on data that is not text. */
bool charset_decode(const void *data, size_t size, buffer *out, sc_error *err);
