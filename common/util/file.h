/* Whole files and folders. */
#pragma once

#include <sys/types.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

/* Appends a file ("-" is standard input) to `out`; refuses one of more than `limit` bytes. */
bool file_read(const char *path, size_t limit, buffer *out, sc_error *err);

/* Replaces a file in one step, durably: a reader finds the old contents or the new, never a part.
 * A symbolic link at `path` is replaced, not followed. */
bool file_write(const char *path, const void *data, size_t size, mode_t mode, sc_error *err);

/* Writes every byte to a descriptor, or leaves the cause in errno. */
bool file_write_all(int fd, const void *data, size_t size);

/* Makes a folder and its missing parents. */
bool file_make_folders(const char *path, mode_t mode, sc_error *err);

/* The folder that holds the running program, or "." if that cannot be told. Release it. */
char *file_program_folder(void);
