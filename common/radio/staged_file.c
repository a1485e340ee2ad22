#include "common/radio/staged_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/mem.h"

struct staged_file {
    int fd;
    int fault; /* the first errno */
    char *path;
    char *partial; /* the name before the last step; NULL for direct output */
    bool nameless; /* it has no name yet, so even a killed process leaves nothing */
};

/* Records errno unless `ok`, and reports the first failure so far. */
static bool check(staged_file *file, bool ok, sc_error *err)
{
    if (!ok && !file->fault)
        file->fault = errno;
    if (!file->fault)
        return true;
    return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot write %s: %s", file->path,
                     strerror(file->fault));
}

static int open_staged(staged_file *file)
{
    unsigned long long unique;
    if (getrandom(&unique, sizeof unique, 0) < 0)
        return -1;
    char *copy = mem_strdup(file->path);
    const char *folder = dirname(copy);
    file->partial = mem_printf("%s/.partial-%llx", folder, unique);
    int fd = -1;
    if (access("/proc/self/fd", X_OK) == 0)
        fd = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    free(copy);
    file->nameless = fd >= 0;
    return fd >= 0 ? fd : open(file->partial, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
}

bool staged_file_is_stdout(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

staged_file *staged_file_open(const char *path, sc_error *err)
{
    staged_file *file = mem_alloc(1, sizeof *file);
    struct stat status;
    if (staged_file_is_stdout(path)) {
        file->path = mem_strdup("standard output");
        file->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || !status.st_nlink)) {
        file->path = mem_strdup(path);
        file->fd = open(path, O_WRONLY | O_CLOEXEC);
    } else {
        char *target = realpath(path, NULL);
        file->path = target ? target : mem_strdup(path);
        file->fd = open_staged(file);
    }
    if (check(file, file->fd >= 0, err))
        return file;
    staged_file_close(file);
    return NULL;
}

bool staged_file_write(staged_file *file, const void *data, size_t size, sc_error *err)
{
    return check(file, !file->fault && file_write_all(file->fd, data, size), err);
}

bool staged_file_rewrite_start(staged_file *file, const void *data, size_t size, sc_error *err)
{
    if (!file->partial)
        return true;
    return check(file, lseek(file->fd, 0, SEEK_SET) == 0, err) &&
           staged_file_write(file, data, size, err);
}

static bool take_name(const staged_file *file)
{
    char handle[32];
    snprintf(handle, sizeof handle, "/proc/self/fd/%d", file->fd);
    if (file->nameless && linkat(AT_FDCWD, handle, AT_FDCWD, file->partial, AT_SYMLINK_FOLLOW) != 0)
        return false;
    return rename(file->partial, file->path) == 0;
}

bool staged_file_commit(staged_file *file, sc_error *err)
{
    return check(file, !file->fault && (!file->partial || take_name(file)), err);
}

void staged_file_close(staged_file *file)
{
    if (!file)
        return;
    if (file->fd >= 0) {
        close(file->fd);
        if (file->partial)
            unlink(file->partial);
    }
    free(file->partial);
    free(file->path);
    free(file);
}
