#include "common/util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/mem.h"

enum {
    READ_BLOCK = 65536
};

static bool read_all(int fd, const char *path, size_t limit, buffer *out, sc_error *err)
{
    struct stat status;
    bool too_large =
        fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && (size_t)status.st_size > limit;
    for (size_t total = 0; !too_large; too_large = total > limit) {
        ssize_t got = read(fd, buffer_reserve(out, READ_BLOCK), READ_BLOCK);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return error_set(err, ERROR_INVALID, NULL, "cannot read %s: %s", path, strerror(errno));
        out->size += (size_t)got;
        out->data[out->size] = '\0';
        if (got == 0)
            return true;
        total += (size_t)got;
    }
    return error_set(err, ERROR_TOO_LARGE, NULL, "%s is larger than the limit of %zu bytes", path,
                     limit);
}

bool file_read(const char *path, size_t limit, buffer *out, sc_error *err)
{
    if (strcmp(path, "-") == 0)
        return read_all(STDIN_FILENO, "standard input", limit, out, err);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return error_set(err, ERROR_NOT_FOUND, NULL, "cannot open %s: %s", path, strerror(errno));
    bool ok = read_all(fd, path, limit, out, err);
    close(fd);
    return ok;
}

bool file_write_all(int fd, const void *data, size_t size)
{
    while (size) {
        ssize_t put = write(fd, data, size);
        if (put < 0 && errno == EINTR)
            continue;
        if (put < 0)
            return false;
        data = (const uint8_t *)data + put;
        size -= (size_t)put;
    }
    return true;
}

/* Makes a rename in `folder` durable, where the file system allows it. */
static void sync_folder(const char *folder)
{
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

bool file_write(const char *path, const void *data, size_t size, mode_t mode, sc_error *err)
{
    char *copy = mem_strdup(path);
    const char *folder = dirname(copy);
    char *partial = mem_printf("%s/.partial-XXXXXX", folder);
    int fd = mkostemp(partial, O_CLOEXEC);
    bool ok = fd >= 0 && fchmod(fd, mode) == 0 && file_write_all(fd, data, size) &&
              fsync(fd) == 0 && rename(partial, path) == 0;
    if (ok)
        sync_folder(folder);
    else
        error_set(err, ERROR_UNAVAILABLE, NULL, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0) {
        close(fd);
        if (!ok)
            unlink(partial);
    }
    free(partial);
    free(copy);
    return ok;
}

bool file_make_folders(const char *path, mode_t mode, sc_error *err)
{
    char *copy = mem_strdup(path);
    for (char *slash = copy; *slash && (slash = strchr(slash + 1, '/'));) {
        if (!slash[strspn(slash, "/")])
            break; /* this is the folder itself, which must not get its parents' wider mode */
        *slash = '\0';
        mkdir(copy, mode | 0755);
        *slash = '/';
    }
    free(copy);
    struct stat status;
    if (mkdir(path, mode) != 0 && errno != EEXIST)
        return error_set(err, ERROR_INVALID, NULL, "cannot make the folder %s: %s", path,
                         strerror(errno));
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return error_set(err, ERROR_INVALID, NULL, "%s is not a folder", path);
    return true;
}

char *file_program_folder(void)
{
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        return mem_strdup(".");
    *strrchr(program, '/') = '\0';
    return program;
}
