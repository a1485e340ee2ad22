#include "services/ingest/contents.h"

#include <string.h>

#include "common/util/charset.h"
#include "common/util/deflate.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/memory_block.h"

content content_describe(const void *data, size_t size, bool for_air)
{
    content file = {data, size, size, .type = media_type_detect(data, size)};
    sha256_hex(data, size, file.sha256);
    if (for_air && size > 1) {
        memory_block scratch = {0};
        memory_block_reserve(&scratch, size);
        size_t packed = deflate_compress(data, size, scratch.data, size - 1);
        file.packed_size = packed ? packed : size;
        memory_block_free(&scratch);
    }
    return file;
}

void content_store(db *store, const content *file, bool rehearsal)
{
    if (db_number(store, "SELECT 1 FROM contents WHERE sha256 = ?", db_text(file->sha256)))
        return;
    size_t size = rehearsal && file->size > CONTENT_TEXT_LIMIT ? 0 : file->size;
    db_run(store, "INSERT INTO contents (sha256, bytes) VALUES (?, zeroblob(?))",
           db_text(file->sha256), db_int(size));
    db_write_bytes(store, "contents", db_number(store, "SELECT last_insert_rowid()"), file->data,
                   size);
}

void content_read(db *store, const char *sha256, void *out, size_t size)
{
    int64_t row = db_number(store, "SELECT id FROM contents WHERE sha256 = ?", db_text(sha256));
    db_read_bytes(store, "contents", row, 0, out, size);
}

json_t *content_text(db *store, const json_t *about)
{
    size_t size = (size_t)json_int(about, "size");
    if (size > CONTENT_TEXT_LIMIT || strcmp(json_text(about, "content_type"), "text/plain") != 0)
        return json_null();
    void *bytes = mem_alloc(size + 1, 1);
    content_read(store, json_text(about, "sha256"), bytes, size);
    buffer text = {0};
    json_t *value =
        charset_decode(bytes, size, &text, NULL) ? json_string(buffer_text(&text)) : NULL;
    buffer_free(&text);
    free(bytes);
    return value ? value : json_null();
}
