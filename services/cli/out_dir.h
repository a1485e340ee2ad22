/* Keeps received files in a folder. Their names come off the air and are not trusted. */
#pragma once

#include <limits.h>

#include "common/util/error.h"
#include "common/util/sha256.h"

typedef struct {
    char text[NAME_MAX + 1];
} out_dir_name;

/* The last part of a path, with '_' for a leading dot and for each byte of a control character or
 * of a mark that changes the direction of text. "unnamed" if nothing is left. */
out_dir_name out_dir_safe_name(const char *name);

/* Writes a file in one step and returns its path, which the caller frees. Nothing that exists is
 * replaced or followed: where the name is taken by anything but the same content, the start of
 * the content's hash goes before the extension. */
char *out_dir_store(const char *folder, const char *name, const void *content, size_t size,
                    sc_error *err);
