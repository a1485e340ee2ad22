/* What kind of file some bytes are, from the bytes alone. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;      /* "image/png" */
    const char *extension; /* ".png" */
} media_type;

/* The type of the common formats; application/octet-stream for the rest. */
media_type media_type_detect(const void *data, size_t size);
