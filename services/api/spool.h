/* A body on its way in or out: in memory while it is small, then in a file without a name in the
 * working directory. */
#pragma once

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    SPOOL_MEMORY_LIMIT = 8 << 10,
    SPOOL_DISK_LIMIT = 1 << 30, /* for all spools together */
    SPOOL_SMALL = 64 << 10,     /* a body up to this size is never refused for the others' sake */
};

typedef struct {
    size_t *total; /* the bytes in all spools */
    size_t size;
    buffer memory;
    int fd; /* -1 while the bytes are in memory */
} spool;

/* An empty spool that counts its bytes in `total`. */
spool spool_make(size_t *total);

/* Adds bytes at the end. */
bool spool_append(spool *body, const void *data, size_t size, sc_error *err);

/* Copies all `size` bytes to `out`. */
bool spool_read(const spool *body, void *out, sc_error *err);

/* Releases the bytes and leaves the spool empty. */
void spool_clear(spool *body);
