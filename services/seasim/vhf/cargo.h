/* The files that ships send and receive, and the store that keeps the latest. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    CARGO_STORE_BYTES = 8 << 20,
    CARGO_STORE_FILES = 512,
};

/* Makes a VDE payload: the format identifier 0xFF00 and a message file. `name` may be empty. */
bool cargo_wrap(const char *name, const void *content, size_t size, buffer *out, sc_error *err);

/* Describes a payload as {size, sha256, data_sha256, name, content_type, encrypted, signed,
 * problem}, and gives its content: what is inside a message file that can be opened, or else the
 * payload itself. Only VDE has message files. */
json_t *cargo_open(const uint8_t *data, size_t size, bool on_vde, buffer *content);

/* Payloads by their digest, so that a broadcast is kept once for all ships. Start from {0}. */
typedef struct {
    struct {
        char sha256[65];
        buffer data;
    } files[CARGO_STORE_FILES]; /* oldest first */
    size_t count;
    size_t bytes;
} cargo_store;

/* Keeps a payload as the newest, dropping the oldest to make room. */
void cargo_keep(cargo_store *store, const char *sha256, const void *data, size_t size);

/* The payload with that digest, or NULL. */
const buffer *cargo_find(const cargo_store *store, const char *sha256);

/* Empties the store. */
void cargo_clear(cargo_store *store);
