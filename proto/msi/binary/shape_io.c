/* shapelib gives its hooks nothing but a file's name, so that name is the set's address. */
#include "proto/msi/binary/shape_io.h"

#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"

enum {
    MAX_REWINDS = 4 /* each costs another expansion */
};

typedef struct {
    shape_file *file;
    size_t position, size;
    zip_file_t *stream;
    size_t streamed;
    int rewinds;
} cursor;

typedef struct {
    char text[32];
} set_name;

static set_name name_of(shape_set *set)
{
    set_name name;
    snprintf(name.text, sizeof name.text, "%p", (void *)set);
    return name;
}

static SAFile hook_open(const char *name, const char *access)
{
    void *address = NULL;
    char extension[4];
    if (sscanf(name, "%p.%3s", &address, extension) != 2)
        return NULL;
    shape_set *set = address;
    shape_file *file = strcmp(extension, "shp") == 0   ? &set->shp
                       : strcmp(extension, "shx") == 0 ? &set->shx
                       : strcmp(extension, "dbf") == 0 ? &set->dbf
                                                       : NULL;
    zip_stat_t entry = {0};
    if (!file || (file->zip && zip_stat_index(file->zip, (zip_uint64_t)file->index, 0, &entry) < 0))
        return NULL;
    if (access[0] == 'w')
        file->bytes.size = 0;
    cursor *opened = mem_alloc(1, sizeof *opened);
    *opened = (cursor){.file = file, .size = file->zip ? entry.size : file->bytes.size};
    return (SAFile)opened;
}

static bool stream_read(cursor *at, void *out, size_t size)
{
    if (at->stream && at->position < at->streamed) {
        zip_fclose(at->stream);
        at->stream = NULL;
    }
    if (!at->stream && at->rewinds++ <= MAX_REWINDS) {
        at->stream = zip_fopen_index(at->file->zip, (zip_uint64_t)at->file->index, 0);
        at->streamed = 0;
    }
    while (at->stream && at->streamed < at->position) {
        uint8_t skipped[4096];
        size_t gap = at->position - at->streamed;
        zip_int64_t got =
            zip_fread(at->stream, skipped, gap < sizeof skipped ? gap : sizeof skipped);
        if (got <= 0)
            return false;
        at->streamed += (size_t)got;
    }
    at->streamed += size;
    return at->stream && zip_fread(at->stream, out, size) == (zip_int64_t)size;
}

static SAOffset hook_read(void *out, SAOffset size, SAOffset count, SAFile file)
{
    cursor *at = (cursor *)file;
    size_t room = size && at->position < at->size ? (at->size - at->position) / size : 0;
    count = count < room ? count : room;
    if (!count || (at->file->zip && !stream_read(at, out, size * count)))
        return 0;
    if (!at->file->zip)
        memcpy(out, at->file->bytes.data + at->position, size * count);
    at->position += size * count;
    return count;
}

static SAOffset hook_write(void *data, SAOffset size, SAOffset count, SAFile file)
{
    cursor *at = (cursor *)file;
    buffer *bytes = &at->file->bytes;
    size_t end = at->position + size * count;
    if (at->file->zip || at->position > bytes->size || !size || !count)
        return 0;
    if (end > bytes->size) {
        buffer_reserve(bytes, end - bytes->size);
        at->size = bytes->size = end;
    }
    memcpy(bytes->data + at->position, data, size * count);
    at->position = end;
    return count;
}

static SAOffset hook_seek(SAFile file, SAOffset offset, int whence)
{
    cursor *at = (cursor *)file;
    at->position = offset + (whence == SEEK_CUR ? at->position : whence == SEEK_END ? at->size : 0);
    return 0;
}

static SAOffset hook_tell(SAFile file)
{
    return ((cursor *)file)->position;
}

static int hook_flush(SAFile file)
{
    (void)file;
    return 0;
}

static int hook_close(SAFile file)
{
    cursor *at = (cursor *)file;
    if (at && at->stream)
        zip_fclose(at->stream);
    free(at);
    return 0;
}

static int hook_remove(const char *name)
{
    (void)name;
    return 0;
}

/* The callers see the failure, and word it for users. */
static void hook_error(const char *message)
{
    (void)message;
}

static SAHooks make_hooks(void)
{
    return (SAHooks){hook_open,  hook_read,  hook_write,  hook_seek,  hook_tell,
                     hook_flush, hook_close, hook_remove, hook_error, atof};
}

SHPHandle shape_set_open_shapes(shape_set *set)
{
    SAHooks hooks = make_hooks();
    return SHPOpenLL(name_of(set).text, "rb", &hooks);
}

DBFHandle shape_set_open_table(shape_set *set)
{
    SAHooks hooks = make_hooks();
    return DBFOpenLL(name_of(set).text, "rb", &hooks);
}

SHPHandle shape_set_create_polygons(shape_set *set)
{
    SAHooks hooks = make_hooks();
    return SHPCreateLL(name_of(set).text, SHPT_POLYGON, &hooks);
}

void shape_set_free(shape_set *set)
{
    buffer_free(&set->shp.bytes);
    buffer_free(&set->shx.bytes);
    buffer_free(&set->dbf.bytes);
    *set = (shape_set){0};
}
