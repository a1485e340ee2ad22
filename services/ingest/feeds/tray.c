#include "services/ingest/feeds/tray.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <time.h>
#include <unistd.h>

#include "common/service/fetch.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

#define TAKING ".taking"
#define REASON ".reason.txt"

enum {
    MAX_WATCHED = 10000, /* at once; the rest wait their turn */
    COPY_BLOCK = 65536,
    KEPT_NAME = 200, /* leaves room for a prefix and REASON */
    MAX_TRIES = 1000,
};

typedef struct {
    char *name;
    int64_t modified;
} ready_file;

struct tray {
    char *path;
    json_t *seen; /* {name: {identity, since}} */
    ready_file *ready;
    size_t ready_count, next;
    sc_error stuck; /* why a file could not be claimed */
};

bool tray_is_temporary(const char *name)
{
    static const char *const ENDINGS[] = {"part",       "partial", "filepart",  "tmp",       "temp",
                                          "download",   "swp",     "swx",       "lock",      "lck",
                                          "incomplete", "writing", "uploading", "crdownload"};
    static const char *const LITTER[] = {"Thumbs.db", "desktop.ini"};
    const char *dot = strrchr(name, '.');
    return strchr(".~#", name[0]) || name[strlen(name) - 1] == '~' ||
           (dot && text_index(dot + 1, ENDINGS, COUNT_OF(ENDINGS)) >= 0) ||
           text_index(name, LITTER, COUNT_OF(LITTER)) >= 0;
}

tray *tray_create(const char *path)
{
    tray *self = mem_alloc(1, sizeof *self);
    self->path = mem_strdup(path);
    return self;
}

static void forget_ready(tray *self)
{
    while (self->ready_count)
        free(self->ready[--self->ready_count].name);
    self->next = 0;
}

void tray_destroy(tray *self)
{
    if (!self)
        return;
    forget_ready(self);
    json_decref(self->seen);
    free(self->ready);
    free(self->path);
    free(self);
}

static bool fail(const tray *self, const char *verb, const char *name, sc_error *err)
{
    return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot %s %s%s%s: %s", verb, self->path,
                     name[0] ? "/" : "", name, strerror(errno));
}

static void close_if_open(int fd)
{
    if (fd >= 0)
        close(fd);
}

/* What is made in the folder is as open as the folder, so that its users can read the reasons. */
static void share(const tray *self, int fd, mode_t bits)
{
    struct stat status;
    if (fd >= 0 && stat(self->path, &status) == 0)
        fchmod(fd, (status.st_mode | S_IRWXU) & bits);
}

/* Opens a folder within the watched one, but never through a link. */
static int open_part(const tray *self, const char *name, bool make)
{
    char *path = mem_printf("%s/%s", self->path, name);
    bool made = make && mkdir(path, 0700) == 0;
    int refusal = make && !made && errno != EEXIST ? errno : 0;
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC), cause = errno;
    if (made && strcmp(name, TAKING) != 0)
        share(self, fd, ALLPERMS);
    free(path);
    errno = refusal ? refusal : cause;
    return fd;
}

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * NS_PER_S + (uint64_t)time.tv_nsec);
}

/* False for anything but a regular file. */
static bool identify(int folder, const char *name, tray_file *file, int64_t *modified)
{
    struct stat status;
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode))
        return false;
    snprintf(file->identity, sizeof file->identity, "%ju %jd %jd %jd", (uintmax_t)status.st_ino,
             (intmax_t)status.st_size, (intmax_t)nanoseconds(status.st_mtim),
             (intmax_t)nanoseconds(status.st_ctim));
    if (modified)
        *modified = nanoseconds(status.st_mtim);
    return true;
}

static int oldest_first(const void *first, const void *second)
{
    const ready_file *a = first, *b = second;
    return a->modified == b->modified ? strcmp(a->name, b->name)
                                      : (a->modified > b->modified) - (a->modified < b->modified);
}

bool tray_scan(tray *self, int64_t now, int64_t settle, sc_error *err)
{
    forget_ready(self);
    self->stuck.kind = ERROR_NONE;
    DIR *folder = opendir(self->path);
    if (!folder)
        return fail(self, "read the folder", "", err);
    json_t *seen = json_object();
    for (const struct dirent *entry;
         json_object_size(seen) < MAX_WATCHED && (entry = readdir(folder));) {
        tray_file file;
        int64_t modified;
        if (tray_is_temporary(entry->d_name) ||
            !identify(dirfd(folder), entry->d_name, &file, &modified))
            continue;
        const json_t *before = json_object_get(self->seen, entry->d_name);
        bool same = strcmp(json_text(before, "identity"), file.identity) == 0;
        int64_t since = same ? json_int(before, "since") : now;
        json_object_set_new_nocheck(
            seen, entry->d_name,
            json_pack("{s:s, s:I}", "identity", file.identity, "since", (json_int_t)since));
        if (now - since >= settle) {
            self->ready = mem_resize(self->ready, self->ready_count + 1, sizeof *self->ready);
            self->ready[self->ready_count++] = (ready_file){mem_strdup(entry->d_name), modified};
        }
    }
    closedir(folder);
    json_decref(self->seen);
    self->seen = seen;
    if (self->ready_count)
        qsort(self->ready, self->ready_count, sizeof *self->ready, oldest_first);
    return true;
}

static int open_file(int folder, const char *name)
{
    return openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
}

/* The kernel refuses a read lease on a file that anyone has open for writing. */
static bool has_writer(int folder, const char *name)
{
    int fd = open_file(folder, name);
    if (fd < 0)
        return errno == EWOULDBLOCK;
    fcntl(fd, F_SETSIG, SIGURG); /* a broken lease's usual signal would end the process */
    bool refused = fcntl(fd, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    struct statfs system;
    /* Network file systems refuse whenever the server has delegated nothing. */
    bool remote = fstatfs(fd, &system) == 0 &&
                  (system.f_type == NFS_SUPER_MAGIC || system.f_type == CIFS_SUPER_MAGIC ||
                   system.f_type == SMB2_SUPER_MAGIC);
    close(fd);
    return refused && !remote;
}

/* Renames durably, and never over another file. */
static bool move(int from, const char *name, int to, const char *new_name)
{
    if (renameat2(from, name, to, new_name, RENAME_NOREPLACE) != 0) {
        if (errno != EINVAL && errno != ENOSYS)
            return false;
        if (faccessat(to, new_name, F_OK, AT_SYMLINK_NOFOLLOW) == 0) {
            errno = EEXIST;
            return false;
        }
        if (renameat(from, name, to, new_name) != 0)
            return false;
    }
    fsync(to);
    fsync(from);
    return true;
}

static bool find_claimed(const tray *self, tray_file *file)
{
    int fd = open_part(self, TAKING, false);
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (!folder) {
        close_if_open(fd);
        return false;
    }
    for (const struct dirent *entry; !file->name[0] && (entry = readdir(folder));)
        if (!tray_is_temporary(entry->d_name) && identify(fd, entry->d_name, file, NULL))
            snprintf(file->name, sizeof file->name, "%s", entry->d_name);
    closedir(folder);
    return file->name[0];
}

static bool claim_one(tray *self, const char *name)
{
    int folder = open_part(self, ".", false), taking = -1;
    tray_file now;
    bool ready =
        folder >= 0 && identify(folder, name, &now, NULL) &&
        strcmp(now.identity, json_text(json_object_get(self->seen, name), "identity")) == 0 &&
        !has_writer(folder, name);
    bool claimed =
        ready && (taking = open_part(self, TAKING, true)) >= 0 && move(folder, name, taking, name);
    if (ready && !claimed && (taking < 0 || errno != ENOENT))
        fail(self, "move", name, &self->stuck);
    close_if_open(folder);
    close_if_open(taking);
    return claimed;
}

/* Returns false only where the fault is not the file's. */
static bool copy_out(int fd, size_t limit, tray_file *file, sc_error *err)
{
    char block[COPY_BLOCK];
    struct stat status;
    bool too_large = fstat(fd, &status) == 0 && (size_t)status.st_size > limit;
    for (ssize_t got; !too_large && (got = read(fd, block, sizeof block));) {
        if (got < 0 || !file_write_all(file->copy, block, (size_t)got))
            return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot copy %s: %s", file->name,
                             strerror(errno));
        file->size += (size_t)got;
        too_large = file->size > limit;
    }
    if (too_large)
        error_fill(&file->refusal, ERROR_TOO_LARGE, NULL,
                   "the file is larger than the limit of %zu bytes", limit);
    else if (!file->size)
        error_fill(&file->refusal, ERROR_INVALID, NULL, "the file is empty");
    return true;
}

bool tray_claim(tray *self, size_t limit, tray_file *file, sc_error *err)
{
    *file = (tray_file){.copy = -1};
    bool found = find_claimed(self, file);
    while (!found && self->next < self->ready_count)
        found = claim_one(self, self->ready[self->next++].name) && find_claimed(self, file);
    if (!found)
        return !self->stuck.kind || error_set(err, self->stuck.kind, NULL, "%s", self->stuck.text);
    int taking = open_part(self, TAKING, false), fd = open_file(taking, file->name);
    bool ok = true;
    if (fd >= 0)
        ok = (file->copy = fetch_open_spool(err)) >= 0 && copy_out(fd, limit, file, err);
    else if (errno == EACCES)
        error_fill(&file->refusal, ERROR_FORBIDDEN, NULL, "the station may not read the file");
    else
        ok = fail(self, "read the file claimed in", TAKING, err);
    close_if_open(fd);
    close_if_open(taking);
    if (!ok || file->refusal.kind) {
        close_if_open(file->copy);
        file->copy = -1;
    }
    return ok;
}

/* The reason is written first, so that no refused file is ever without one. */
static bool put_as(const tray *self, int from, const char *name, int to, const char *new_name,
                   const char *reason)
{
    char beside[NAME_MAX + sizeof REASON];
    snprintf(beside, sizeof beside, "%s" REASON, new_name);
    if (faccessat(to, new_name, F_OK, AT_SYMLINK_NOFOLLOW) == 0) {
        errno = EEXIST;
        return false;
    }
    if (!reason[0])
        return move(from, name, to, new_name);
    int fd = openat(to, beside, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    share(self, fd, 0644);
    if (fd < 0)
        return false;
    bool ok = file_write_all(fd, reason, strlen(reason)) && fsync(fd) == 0 &&
              move(from, name, to, new_name);
    int cause = errno;
    close(fd);
    if (!ok)
        unlinkat(to, beside, 0);
    errno = cause;
    return ok;
}

bool tray_put_away(tray *self, const char *name, bool taken, const char *reason, int64_t now,
                   sc_error *err)
{
    const char *place = taken ? "done" : "failed";
    int from = open_part(self, TAKING, false), to = from < 0 ? -1 : open_part(self, place, true);
    bool ok = to >= 0 && put_as(self, from, name, to, name, reason);
    for (int n = 1; !ok && to >= 0 && n < MAX_TRIES && (errno == EEXIST || errno == ENAMETOOLONG);
         n++) {
        char kept[KEPT_NAME], stamp[sizeof "20000101T000000Z"], other[NAME_MAX + 1];
        time_t seconds = now / NS_PER_S;
        strftime(stamp, sizeof stamp, "%Y%m%dT%H%M%SZ", gmtime_r(&seconds, &(struct tm){0}));
        text_copy(kept, sizeof kept, name);
        snprintf(other, sizeof other, "%s-%d-%s", stamp, n, kept);
        ok = put_as(self, from, name, to, other, reason);
    }
    if (!ok)
        fail(self, "move a file to", place, err);
    close_if_open(from);
    close_if_open(to);
    return ok;
}
