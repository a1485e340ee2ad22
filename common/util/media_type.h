/* What kind of file some bytes are, from the bytes alone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;      /* "image/png" */
    const char *extension; /* ".png" */
} media_type;

/* The type of the common formats; application/octet-stream for the rest. */
media_type media_type_detect(const void *data, size_t size);

/* Whether the bytes start with the signature of a format that is not text. */
bool media_type_is_binary(const void *data, size_t size);

/* Whether what charset_decode made of `size` bytes reads as text, and is not other data that
 * happens to decode. */
bool media_type_is_text(const char *decoded, size_t size);
