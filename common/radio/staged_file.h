/* Output that appears whole or not at all. Standard output ("-"), pipes and devices cannot be
 * taken back, and are written directly. */
#pragma once

#include <stddef.h>

#include "common/util/error.h"

typedef struct staged_file staged_file;

/* Whether the path names standard output. */
bool staged_file_is_stdout(const char *path);

/* Starts a file. A symbolic link at `path` is followed. */
staged_file *staged_file_open(const char *path, sc_error *err);

/* Adds bytes at the end. */
bool staged_file_write(staged_file *file, const void *data, size_t size, sc_error *err);

/* Overwrites the first bytes, unless the output is direct. Nothing may be added afterwards. */
bool staged_file_rewrite_start(staged_file *file, const void *data, size_t size, sc_error *err);

/* Gives the file its name. It fails if any write has failed. */
bool staged_file_commit(staged_file *file, sc_error *err);

/* Releases the file, and discards it unless it was committed; NULL is allowed. */
void staged_file_close(staged_file *file);
