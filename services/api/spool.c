#include "services/api/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/util/file.h"

spool spool_make(size_t *total)
{
    return (spool){.total = total, .fd = -1};
}

static bool move_to_file(spool *body)
{
    char name[] = ".spool-XXXXXX";
    body->fd = mkostemp(name, O_CLOEXEC);
    bool ok = body->fd >= 0 && unlink(name) == 0 &&
              file_write_all(body->fd, body->memory.data, body->memory.size);
    if (ok)
        buffer_free(&body->memory);
    return ok;
}

bool spool_append(spool *body, const void *data, size_t size, sc_error *err)
{
    if (body->size + size > SPOOL_SMALL && *body->total + size > SPOOL_DISK_LIMIT)
        return error_set(err, ERROR_UNAVAILABLE, NULL,
                         "other large transfers take up all %d MiB that are set aside for them",
                         SPOOL_DISK_LIMIT >> 20);
    if (body->size + size <= SPOOL_MEMORY_LIMIT)
        buffer_append(&body->memory, data, size);
    else if ((body->fd < 0 && !move_to_file(body)) || !file_write_all(body->fd, data, size))
        return error_set(err, ERROR_UNAVAILABLE, NULL,
                         "cannot hold the file in the state folder: %s", strerror(errno));
    body->size += size;
    *body->total += size;
    return true;
}

bool spool_read(const spool *body, void *out, sc_error *err)
{
    if (body->fd < 0) {
        memcpy(out, buffer_text(&body->memory), body->size);
        return true;
    }
    for (size_t done = 0; done < body->size;) {
        ssize_t got = pread(body->fd, (char *)out + done, body->size - done, (off_t)done);
        if (got <= 0)
            return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot read the file back: %s",
                             got ? strerror(errno) : "it is cut short");
        done += (size_t)got;
    }
    return true;
}

void spool_clear(spool *body)
{
    if (body->fd >= 0)
        close(body->fd);
    buffer_free(&body->memory);
    *body->total -= body->size;
    *body = spool_make(body->total);
}
