#include "proto/navdat/file.h"

#include <string.h>

#include "common/util/deflate.h"
#include "common/util/mem.h"

enum {
    DEFLATE_FIELD_BYTES = 6 /* the most that compression adds to the header */
};

/* The file opens with the first bytes of the SHA-256 of all that follows them. */
static void digest(const uint8_t *bytes, size_t size, uint8_t out[NAVDAT_DIGEST_BYTES])
{
    uint8_t hash[SHA256_BYTES];
    sha256(bytes + NAVDAT_DIGEST_BYTES, size - NAVDAT_DIGEST_BYTES, hash);
    memcpy(out, hash, NAVDAT_DIGEST_BYTES);
}

/* Writes the body, which needs at most `size` bytes, and describes it in the header. */
static void write_body(const void *content, size_t size, bool compress, uint8_t *body,
                       navdat_header *header)
{
    size_t packed = 0;
    if (compress && size > DEFLATE_FIELD_BYTES + 1)
        packed = deflate_compress(content, size, body, size - DEFLATE_FIELD_BYTES - 1);
    if (!packed && size)
        memcpy(body, content, size);
    header->compressed = packed > 0;
    header->content_size = (uint32_t)size;
    header->body_size = (uint32_t)(packed ? packed : size);
}

bool navdat_file_build(const navdat_header *header, const void *content, size_t size,
                       navdat_file_options options, navdat_file *file, sc_error *err)
{
    *file = (navdat_file){0};
    if (size > NAVDAT_MAX_CONTENT_BYTES)
        return error_set(err, ERROR_TOO_LARGE, NULL,
                         "the file has %zu bytes; NAVDAT's limit is %d (16 MiB)", size,
                         NAVDAT_MAX_CONTENT_BYTES);
    navdat_header full = *header;
    uint8_t *bytes = mem_resize(NULL, NAVDAT_MAX_HEADER_BYTES + size, 1);
    write_body(content, size, options.compress, bytes + NAVDAT_MAX_HEADER_BYTES, &full);
    size_t header_size = navdat_header_encode(&full, bytes, err);
    if (!header_size) {
        free(bytes);
        return false;
    }
    memmove(bytes + header_size, bytes + NAVDAT_MAX_HEADER_BYTES, full.body_size);
    file->size = header_size + full.body_size;
    file->bytes = mem_resize(bytes, file->size, 1);
    digest(file->bytes, file->size, file->bytes);
    sha256(file->bytes, file->size, file->sha256);

    /* Adding the segment size keeps apart two cuttings of one file. */
    uint32_t segment_size = navdat_group_segment_size(options.mode);
    uint16_t tag = (uint16_t)((file->bytes[0] << 8 | file->bytes[1]) + segment_size);
    file->layout = (navdat_layout){options.transport_id, tag, (uint32_t)header_size, full.body_size,
                                   segment_size};
    return true;
}

void navdat_file_free(navdat_file *file)
{
    free(file->bytes);
    file->bytes = NULL;
}

bool navdat_file_verify(const uint8_t *bytes, size_t size, navdat_header *header, sc_error *err)
{
    uint8_t expected[NAVDAT_DIGEST_BYTES];
    if (size < NAVDAT_DIGEST_BYTES)
        return error_set(err, ERROR_INVALID, NULL, "the file is shorter than its digest");
    digest(bytes, size, expected);
    if (memcmp(bytes, expected, sizeof expected) != 0)
        return error_set(err, ERROR_INVALID, NULL, "the file does not match its digest");
    size_t header_size = navdat_header_decode(bytes, size, header, err);
    if (!header_size)
        return false;
    if (header_size + header->body_size != size)
        return error_set(err, ERROR_INVALID, NULL, "the body has %zu bytes, but the header says %u",
                         size - header_size, header->body_size);
    return true;
}
