/* Zip archives in memory, by libzip. */
#pragma once

#include <zip.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    ARCHIVE_MAX_ENTRIES = 1000,
    ARCHIVE_MAX_BYTES = 64 * 1024 * 1024, /* of all entries, expanded */
};

/* Opens an archive, which zip_discard closes. One past a limit, or with an entry that expands to
 * more than its header says, is ERROR_TOO_LARGE; it is never expanded further than that. */
zip_t *archive_open(const void *data, size_t size, sc_error *err);

/* An entry's name in UTF-8, without its folders. */
const char *archive_base_name(zip_t *zip, zip_int64_t index);

/* Whether an entry's name ends in `extension`, in any case. */
bool archive_has_extension(zip_t *zip, zip_int64_t index, const char *extension);

/* Whether an entry is a folder, or something that a desktop adds unasked. */
bool archive_is_litter(zip_t *zip, zip_int64_t index);

/* The entry named as `index` is, but for case and with another extension; or -1. */
zip_int64_t archive_sibling(zip_t *zip, zip_int64_t index, const char *extension);

/* Checks that an entry can be read to its end and has the right checksum, and adds it to `out`
 * unless that is NULL. Refuses one of over `limit` bytes. */
bool archive_read(zip_t *zip, zip_int64_t index, size_t limit, buffer *out, sc_error *err);

/* An entry of a new archive: a copy of the one at `index`, or `content` under its name. */
typedef struct {
    zip_int64_t index;
    const buffer *content;
} archive_entry;

/* Adds a new archive to `out`. */
bool archive_write(zip_t *from, const archive_entry *entries, size_t count, buffer *out,
                   sc_error *err);
