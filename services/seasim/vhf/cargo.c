#include "services/seasim/vhf/cargo.h"

#include <string.h>

#include "common/util/deflate.h"
#include "common/util/text.h"
#include "proto/navdat/file.h"

static const uint8_t MESSAGE_FILE[] = {0xFF, 0x00};

bool cargo_wrap(const char *name, const void *content, size_t size, buffer *out, sc_error *err)
{
    navdat_header header = {.priority = MSI_ROUTINE};
    if (!text_is_printable(name) || !text_copy(header.name, sizeof header.name, name))
        return error_set(err, ERROR_INVALID, "name",
                         "a name is up to %d bytes of UTF-8, without control characters",
                         NAVDAT_MAX_TEXT_BYTES);
    const navdat_file_options options = {.mode = NAVDAT_DEFAULT_MODE, .compress = true};
    navdat_file file;
    if (!navdat_file_build(&header, content, size, options, &file, err))
        return false;
    buffer_append(out, MESSAGE_FILE, sizeof MESSAGE_FILE);
    buffer_append(out, file.bytes, file.size);
    navdat_file_free(&file);
    return true;
}

/* Leaves the content of an encrypted file empty. */
static bool unwrap(const uint8_t *file, size_t size, navdat_header *header, buffer *content,
                   sc_error *err)
{
    if (!navdat_file_verify(file, size, header, err) || header->encrypted)
        return false;
    const uint8_t *body = file + size - header->body_size;
    if (!header->compressed) {
        buffer_append(content, body, header->body_size);
        return true;
    }
    if (!deflate_expand(body, header->body_size, buffer_reserve(content, header->content_size),
                        header->content_size))
        return error_set(err, ERROR_INVALID, NULL, "its compressed content is damaged");
    content->size = header->content_size;
    return true;
}

json_t *cargo_open(const uint8_t *data, size_t size, bool on_vde, buffer *content)
{
    const size_t skip = sizeof MESSAGE_FILE;
    navdat_header header = {0};
    sc_error problem = {0};
    bool wrapped = on_vde && size >= skip && memcmp(data, MESSAGE_FILE, skip) == 0;
    if (!wrapped || !unwrap(data + skip, size - skip, &header, content, &problem))
        buffer_append(content, data, size);
    if (problem.kind)
        header = (navdat_header){0};
    char of_content[SHA256_HEX_SIZE], of_data[SHA256_HEX_SIZE];
    sha256_hex(content->data, content->size, of_content);
    sha256_hex(data, size, of_data);
    return json_pack("{s:I, s:s, s:s, s:s?, s:s?, s:b, s:b, s:s?}", "size",
                     (json_int_t)content->size, "sha256", of_content, "data_sha256", of_data,
                     "name", *header.name ? header.name : NULL, "content_type",
                     *header.content_type ? header.content_type : NULL, "encrypted",
                     header.encrypted, "signed", header.is_signed, "problem",
                     problem.kind ? problem.text : NULL);
}

static size_t index_of(const cargo_store *store, const char *sha256)
{
    size_t index = 0;
    while (index < store->count && strcmp(store->files[index].sha256, sha256) != 0)
        index++;
    return index;
}

static void drop(cargo_store *store, size_t index)
{
    store->bytes -= store->files[index].data.size;
    buffer_free(&store->files[index].data);
    memmove(&store->files[index], &store->files[index + 1],
            (--store->count - index) * sizeof store->files[0]);
}

void cargo_keep(cargo_store *store, const char *sha256, const void *data, size_t size)
{
    size_t known = index_of(store, sha256);
    if (known < store->count)
        drop(store, known);
    while (store->count &&
           (store->count == CARGO_STORE_FILES || store->bytes + size > CARGO_STORE_BYTES))
        drop(store, 0);
    size_t last = store->count++;
    text_copy(store->files[last].sha256, sizeof store->files[last].sha256, sha256);
    store->files[last].data = (buffer){0};
    buffer_append(&store->files[last].data, data, size);
    store->bytes += size;
}

const buffer *cargo_find(const cargo_store *store, const char *sha256)
{
    size_t index = index_of(store, sha256);
    return index < store->count ? &store->files[index].data : NULL;
}

void cargo_clear(cargo_store *store)
{
    while (store->count)
        drop(store, store->count - 1);
}
