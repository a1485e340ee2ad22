#include "tests/unit/support/scratch.h"

#include <dirent.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/util/file.h"
#include "tests/unit/support/test.h"

static char folder[256];
static pid_t owner;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    if (getpid() == owner)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

scratch_text scratch_path(const char *name)
{
    if (!owner) {
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/shorecast-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(folder));
        owner = getpid();
        atexit(remove_folder);
    }
    scratch_text path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

scratch_text scratch_write(const char *name, const void *data, size_t size)
{
    scratch_text path = scratch_path(name);
    FILE *file = fopen(path.text, "w");
    assert_non_null(file);
    assert_true(file_write_all(fileno(file), data, size));
    fclose(file);
    return path;
}

size_t scratch_count(void)
{
    DIR *entries = opendir(scratch_path("").text);
    assert_non_null(entries);
    size_t count = 0;
    while (readdir(entries))
        count++;
    closedir(entries);
    return count - 2;
}
