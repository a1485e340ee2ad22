#include "services/cli/out_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/util/file.h"
#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    HASH_DIGITS_STEP = 8,
    MAX_EXTENSION_BYTES = 16,
};

/* U+202A to U+202E and U+2066 to U+2069 can make a name read as another. */
static bool is_direction_mark(const char *text)
{
    const uint8_t *bytes = (const uint8_t *)text;
    return bytes[0] == 0xE2 && ((bytes[1] == 0x80 && bytes[2] >= 0xAA && bytes[2] <= 0xAE) ||
                                (bytes[1] == 0x81 && bytes[2] >= 0xA6 && bytes[2] <= 0xA9));
}

out_dir_name out_dir_safe_name(const char *name)
{
    for (const char *slash; (slash = strpbrk(name, "/\\"));)
        name = slash + 1;
    out_dir_name safe;
    text_copy(safe.text, sizeof safe.text, *name ? name : "unnamed");
    out_dir_name printable = safe;
    text_make_printable(printable.text);
    for (size_t i = 0; safe.text[i]; i++) {
        if (is_direction_mark(safe.text + i))
            memset(safe.text + i, '_', 3);
        else if (safe.text[i] != printable.text[i] || (i == 0 && safe.text[i] == '.'))
            safe.text[i] = '_';
    }
    return safe;
}

/* The path for a safe name, marked with `digits` digits of the hash. */
static char *marked_path(const char *folder, const char *name, const char *hash, int digits)
{
    if (!digits)
        return mem_printf("%s/%s", folder, name);
    const char *extension = strrchr(name, '.');
    if (!extension || strlen(extension) > MAX_EXTENSION_BYTES)
        extension = name + strlen(name);
    size_t length = (size_t)(extension - name), room = NAME_MAX - 1 - digits - strlen(extension);
    char stem[NAME_MAX + 1];
    text_copy(stem, (length < room ? length : room) + 1, name);
    return mem_printf("%s/%s-%.*s%s", folder, stem, digits, hash, extension);
}

/* Whether `path` is itself a regular file with this content. */
static bool holds(const char *path, const uint8_t *content, size_t size)
{
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISREG(status.st_mode) || (size_t)status.st_size != size)
        return false;
    int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return false;
    uint8_t block[16384];
    ssize_t got;
    while ((got = read(fd, block, sizeof block)) > 0 && (size_t)got <= size &&
           memcmp(block, content, (size_t)got) == 0) {
        content += got;
        size -= (size_t)got;
    }
    close(fd);
    return got == 0 && size == 0;
}

/* Gives a file a name that is still free, or fails with EEXIST. */
static bool claim(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    /* Some network file systems lack the flag, but have hard links. */
    return errno == EINVAL && link(from, to) == 0;
}

/* Moves the file `staged` to the first of its names that is free, unless one holds it already. */
static char *place(const char *staged, const char *folder, const char *name, const void *content,
                   size_t size, sc_error *err)
{
    char hash[SHA256_HEX_SIZE];
    sha256_hex(content, size, hash);
    int cause = EEXIST;
    for (int digits = 0; digits < SHA256_HEX_SIZE && cause == EEXIST; digits += HASH_DIGITS_STEP) {
        char *path = marked_path(folder, name, hash, digits);
        if (holds(path, content, size) || claim(staged, path))
            return path;
        cause = errno;
        free(path);
    }
    error_set(err, ERROR_UNAVAILABLE, NULL, "cannot write %s in %s: %s", name, folder,
              strerror(cause));
    return NULL;
}

char *out_dir_store(const char *folder, const char *name, const void *content, size_t size,
                    sc_error *err)
{
    mode_t mask = umask(0);
    umask(mask);
    char *staged = mem_printf("%s/.incoming-%ld", folder, (long)getpid());
    char *path = NULL;
    if (file_write(staged, content, size, 0666 & ~mask, err))
        path = place(staged, folder, out_dir_safe_name(name).text, content, size, err);
    unlink(staged);
    free(staged);
    return path;
}
