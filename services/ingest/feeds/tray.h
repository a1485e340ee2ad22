/* The files of a watched folder. These calls may block, so they run off the loop.
 *
 * A file that is ready is first moved to .taking/, where no writer can replace it, and from there
 * to done/ or failed/. Each step is one rename, so at any instant it is in exactly one place. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <stdint.h>

#include "common/util/error.h"

typedef struct tray tray;

/* A file in .taking/. */
typedef struct {
    char name[NAME_MAX + 1];
    char identity[96]; /* differs each time that a file is claimed, and survives a restart */
    int copy;          /* a descriptor for the caller to close; -1 if the file is refused */
    size_t size;
    sc_error refusal;
} tray_file;

/* Watches the folder at `path`, which need not exist yet. */
tray *tray_create(const char *path);

/* Releases it; NULL is allowed. */
void tray_destroy(tray *self);

/* Looks for files that have stayed the same for `settle`. `now` is on the steady clock. */
bool tray_scan(tray *self, int64_t now, int64_t settle, sc_error *err);

/* Claims a file left in .taking/, or else the oldest that the scan found ready, and copies it
 * unless it has over `limit` bytes. The name is empty if there is none. False, with the cause, if
 * the folder is at fault; one file that cannot be moved is reported after the others are taken. */
bool tray_claim(tray *self, size_t limit, tray_file *file, sc_error *err);

/* Moves a claimed file to done/ or failed/, under a name that is free. A `reason` that is not empty
 * goes beside it, as NAME.reason.txt. */
bool tray_put_away(tray *self, const char *name, bool taken, const char *reason, int64_t now,
                   sc_error *err);

/* Whether a name is one that programs give to a file that they are still writing. */
bool tray_is_temporary(const char *name);
