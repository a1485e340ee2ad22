#include "proto/msi/binary/archive.h"

#include <string.h>
#include <strings.h>

enum {
    PIECE_BYTES = 16384,
    /* libzip takes memory for every entry before it can say how many there are. The mark of an
     * entry also occurs in archives within the archive, so this is well above the limit. */
    MAX_ENTRY_MARKS = 20 * ARCHIVE_MAX_ENTRIES,
};

static const char *full_name(zip_t *zip, zip_int64_t index)
{
    const char *name = zip_get_name(zip, (zip_uint64_t)index, ZIP_FL_ENC_GUESS);
    return name ? name : "";
}

static zip_stat_t describe(zip_t *zip, zip_int64_t index)
{
    zip_stat_t entry;
    zip_stat_init(&entry);
    zip_stat_index(zip, (zip_uint64_t)index, 0, &entry);
    return entry;
}

const char *archive_base_name(zip_t *zip, zip_int64_t index)
{
    const char *name = full_name(zip, index), *base = name;
    for (; *name; name++)
        if (*name == '/' || *name == '\\')
            base = name + 1;
    return base;
}

bool archive_has_extension(zip_t *zip, zip_int64_t index, const char *extension)
{
    const char *dot = strrchr(archive_base_name(zip, index), '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool archive_is_litter(zip_t *zip, zip_int64_t index)
{
    const char *base = archive_base_name(zip, index);
    return !base[0] || strstr(full_name(zip, index), "__MACOSX") || strncmp(base, "._", 2) == 0 ||
           strcmp(base, ".DS_Store") == 0 || strcasecmp(base, "Thumbs.db") == 0 ||
           strcasecmp(base, "desktop.ini") == 0;
}

zip_int64_t archive_sibling(zip_t *zip, zip_int64_t index, const char *extension)
{
    const char *name = full_name(zip, index), *dot = strrchr(name, '.');
    size_t stem = dot ? (size_t)(dot - name) : strlen(name);
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip, 0); i++) {
        const char *other = full_name(zip, i);
        if (strncasecmp(other, name, stem) == 0 && strcasecmp(other + stem, extension) == 0)
            return i;
    }
    return -1;
}

bool archive_read(zip_t *zip, zip_int64_t index, size_t limit, buffer *out, sc_error *err)
{
    const char *name = archive_base_name(zip, index);
    zip_uint64_t stated = describe(zip, index).size, total = 0;
    if (stated > limit)
        return error_set(err, ERROR_TOO_LARGE, "body", "%.100s is over the limit of %zu bytes",
                         name, limit);
    zip_file_t *file = zip_fopen_index(zip, (zip_uint64_t)index, 0);
    if (!file)
        return error_set(err, ERROR_INVALID, "body", "%.100s cannot be taken from the zip: %s",
                         name, zip_strerror(zip));
    uint8_t piece[PIECE_BYTES];
    zip_int64_t got = 0;
    while (total <= stated && (got = zip_fread(file, piece, sizeof piece)) > 0) {
        total += (zip_uint64_t)got;
        if (out)
            buffer_append(out, piece, (size_t)got);
    }
    if (total > stated)
        error_fill(err, ERROR_TOO_LARGE, "body",
                   "%.100s expands past the %llu bytes that the zip states for it", name,
                   (unsigned long long)stated);
    else if (got < 0 || total < stated)
        error_fill(err, ERROR_INVALID, "body", "%.100s is damaged in the zip: %s", name,
                   got < 0 ? zip_file_strerror(file) : "it is cut short");
    zip_fclose(file);
    return got == 0 && total == stated;
}

static bool too_many(sc_error *err)
{
    return error_set(err, ERROR_TOO_LARGE, "body", "the zip has over %d entries",
                     ARCHIVE_MAX_ENTRIES);
}

static bool check_marks(const uint8_t *data, size_t size, sc_error *err)
{
    size_t marks = 0;
    for (const uint8_t *at = data; (at = memmem(at, size - (size_t)(at - data), "PK\1\2", 4)); at++)
        if (++marks > MAX_ENTRY_MARKS)
            return too_many(err);
    return true;
}

/* An entry that is only damaged or encrypted is left to whoever needs it. */
static bool check_limits(zip_t *zip, sc_error *err)
{
    zip_int64_t count = zip_get_num_entries(zip, 0);
    zip_uint64_t room = ARCHIVE_MAX_BYTES, packed = 0;
    if (count > ARCHIVE_MAX_ENTRIES)
        return too_many(err);
    for (zip_int64_t i = 0; i < count; i++) {
        zip_stat_t entry = describe(zip, i);
        packed += entry.comp_size; /* entries can overlap, and be long and yet empty */
        if (entry.size > room || packed > ARCHIVE_MAX_BYTES)
            return error_set(err, ERROR_TOO_LARGE, "body",
                             "the zip expands past the limit of %d bytes", ARCHIVE_MAX_BYTES);
        room -= entry.size;
    }
    for (zip_int64_t i = 0; i < count; i++) {
        sc_error cause;
        if (!archive_read(zip, i, ARCHIVE_MAX_BYTES, NULL, &cause) && cause.kind == ERROR_TOO_LARGE)
            return error_set(err, cause.kind, "body", "%s", cause.text);
    }
    return true;
}

zip_t *archive_open(const void *data, size_t size, sc_error *err)
{
    if (!check_marks(data, size, err))
        return NULL;
    zip_error_t cause;
    zip_error_init(&cause);
    zip_source_t *source = zip_source_buffer_create(data, size, 0, &cause);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &cause) : NULL;
    if (!zip) {
        error_fill(err, ERROR_INVALID, "body", "the zip is cut short or damaged (%s)",
                   zip_error_strerror(&cause));
        zip_source_free(source);
    } else if (!check_limits(zip, err)) {
        zip_discard(zip);
        zip = NULL;
    }
    zip_error_fini(&cause);
    return zip;
}

/* An entry keeps its time, so that the same input always gives the same archive. */
static bool add_entry(zip_t *to, zip_t *from, archive_entry entry)
{
    zip_source_t *source = entry.content
                               ? zip_source_buffer(to, entry.content->data, entry.content->size, 0)
                               : zip_source_zip(to, from, (zip_uint64_t)entry.index, 0, 0, -1);
    zip_int64_t index = source ? zip_file_add(to, full_name(from, entry.index), source, 0) : -1;
    if (index < 0)
        zip_source_free(source);
    return index >= 0 &&
           zip_file_set_mtime(to, (zip_uint64_t)index, describe(from, entry.index).mtime, 0) == 0;
}

static bool read_source(zip_source_t *source, buffer *out)
{
    uint8_t piece[PIECE_BYTES];
    zip_int64_t got;
    if (zip_source_open(source) < 0)
        return false;
    while ((got = zip_source_read(source, piece, sizeof piece)) > 0)
        buffer_append(out, piece, (size_t)got);
    zip_source_close(source);
    return got == 0;
}

bool archive_write(zip_t *from, const archive_entry *entries, size_t count, buffer *out,
                   sc_error *err)
{
    zip_source_t *store = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *to = store ? zip_open_from_source(store, ZIP_TRUNCATE, NULL) : NULL;
    bool ok = to != NULL;
    if (to)
        zip_source_keep(store);
    for (size_t i = 0; ok && i < count; i++)
        ok = add_entry(to, from, entries[i]);
    ok = ok && zip_close(to) == 0;
    if (!ok)
        error_fill(err, ERROR_INVALID, "body", "the new zip cannot be made: %s",
                   to ? zip_strerror(to) : "there is no memory");
    if (!ok && to)
        zip_discard(to);
    ok = ok && (read_source(store, out) ||
                error_set(err, ERROR_INTERNAL, NULL, "the new zip cannot be read back"));
    zip_source_free(store);
    return ok;
}
