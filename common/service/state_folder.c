#include "common/service/state_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/mem.h"

bool state_folder_enter(const char *path, sc_error *err)
{
    if (!file_make_folders(path, 0700, err))
        return false;
    if (chdir(path) != 0)
        return error_set(err, ERROR_INVALID, NULL, "cannot enter %s: %s", path, strerror(errno));
    umask(0077);
    return file_make_folders("run", 0700, err);
}

static bool lock(const char *name, sc_error *err)
{
    char *path = mem_printf("run/%s.lock", name);
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    free(path);
    if (fd < 0)
        return error_set(err, ERROR_UNAVAILABLE, NULL, "cannot open run/%s.lock: %s", name,
                         strerror(errno));
    struct flock whole = {.l_type = F_WRLCK};
    if (fcntl(fd, F_SETLK, &whole) == 0)
        return true; /* the descriptor stays open, and so holds the lock */
    fcntl(fd, F_GETLK, &whole);
    close(fd);
    return error_set(err, ERROR_CONFLICT, NULL,
                     "\"%s\" is already running in this state folder, as process %d", name,
                     (int)whole.l_pid);
}

bool state_folder_claim(const char *name, sc_error *err)
{
    if (!lock(name, err))
        return false;
    char *path = mem_printf("run/%s.pid", name), *text = mem_printf("%d\n", (int)getpid());
    bool ok = file_write(path, text, strlen(text), 0644, err);
    free(path);
    free(text);
    return ok;
}

int state_folder_holder(const char *name)
{
    char *path = mem_printf("run/%s.lock", name);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    free(path);
    if (fd < 0)
        return 0;
    struct flock whole = {.l_type = F_WRLCK};
    bool held = fcntl(fd, F_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
    close(fd);
    return held ? (int)whole.l_pid : 0;
}

void state_folder_put_failure(const char *name, const sc_error *err)
{
    char *path = mem_printf("run/%s.failure", name);
    file_write(path, err->text, strlen(err->text), 0600, NULL);
    free(path);
}

bool state_folder_take_failure(const char *name, sc_error *err)
{
    char *path = mem_printf("run/%s.failure", name);
    buffer text = {0};
    bool found = file_read(path, sizeof err->text, &text, NULL);
    if (found)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "%s", buffer_text(&text));
    unlink(path);
    buffer_free(&text);
    free(path);
    return found;
}

void state_folder_release(const char *name)
{
    char *path = mem_printf("run/%s.pid", name);
    unlink(path);
    free(path);
}
