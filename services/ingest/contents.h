/* The bytes of files, each kept once, by its hash. */
#pragma once

#include "common/service/db.h"
#include "common/util/buffer.h"
#include "common/util/media_type.h"
#include "common/util/sha256.h"

enum {
    CONTENT_TEXT_LIMIT = 256 << 10 /* of text that is shown, searched or given a heading */
};

typedef struct {
    const void *data; /* borrowed */
    size_t size;
    size_t packed_size; /* after compression, where that helps */
    char sha256[SHA256_HEX_SIZE];
    media_type type;
} content;

/* Measures some bytes; `packed_size` too if they are to go on the air. It is slow on large ones. */
content content_describe(const void *data, size_t size, bool for_air);

/* Keeps them, unless they are kept already. For a rehearsal, large ones are only named. */
void content_store(db *store, const content *file, bool rehearsal);

/* Reads the `size` bytes that have that hash. */
void content_read(db *store, const char *sha256, void *out, size_t size);

/* The text of the file that {content_type, size, sha256} names; null unless it is text of up to
 * CONTENT_TEXT_LIMIT. */
json_t *content_text(db *store, const json_t *about);
