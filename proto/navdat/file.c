#include "proto/navdat/file.h"

#include <string.h>

#include "common/util/deflate.h"
#include "common/util/mem.h"

enum {
    DEFLATE_FIELD_BYTES = 6, /* the most that compression adds to the header */
    MAX_FRONT_BYTES = NAVDAT_MAX_HEADER_BYTES + NAVDAT_MAX_PRIVATE_BYTES,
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

/* Writes all that comes before the packed content, whose size is header->body_size, and returns how
 * much that is, or 0. For an encrypted file it adds the private fields and the tag to body_size. */
static size_t write_front(navdat_header *header, uint8_t out[MAX_FRONT_BYTES], sc_error *err)
{
    size_t size = navdat_header_encode(header, out, err);
    if (!size || !header->encrypted)
        return size;
    uint8_t fields[NAVDAT_MAX_PRIVATE_BYTES];
    size_t fields_size = navdat_header_encode_private(header, fields);
    header->body_size += (uint32_t)fields_size + AES_TAG_BYTES;
    navdat_header_encode(header, out, NULL);
    memcpy(out + size, fields, fields_size);
    return size + fields_size;
}

static size_t file_size(const navdat_header *header, size_t front_size, size_t packed_size)
{
    return front_size + packed_size + (header->encrypted ? AES_TAG_BYTES : 0);
}

bool navdat_file_measure(const navdat_header *header, size_t packed_size, navdat_mode mode,
                         navdat_layout *layout, sc_error *err)
{
    navdat_header full = *header;
    full.body_size = (uint32_t)packed_size;
    full.compressed = packed_size < full.content_size;
    full.wrapped_count = full.encrypted ? full.address.count : 0;
    uint8_t front[MAX_FRONT_BYTES];
    size_t front_size = write_front(&full, front, err);
    if (!front_size)
        return false;
    *layout = (navdat_layout){.header_size = (uint32_t)file_size(&full, front_size, packed_size) -
                                             full.body_size,
                              .body_size = full.body_size,
                              .segment_size = navdat_group_segment_size(mode)};
    return true;
}

/* Lays the file out in clear, with room for its digest, signature and tag. */
static bool write_file(navdat_header *header, const void *content, size_t size, bool compress,
                       navdat_file *file, sc_error *err)
{
    uint8_t *bytes = mem_resize(NULL, MAX_FRONT_BYTES + size + AES_TAG_BYTES, 1);
    write_body(content, size, compress, bytes + MAX_FRONT_BYTES, header);
    size_t packed_size = header->body_size, front_size = write_front(header, bytes, err);
    if (!front_size) {
        free(bytes);
        return false;
    }
    memmove(bytes + front_size, bytes + MAX_FRONT_BYTES, packed_size);
    file->size = file_size(header, front_size, packed_size);
    file->bytes = mem_resize(bytes, file->size, 1);
    return true;
}

bool navdat_file_build(const navdat_header *header, const void *content, size_t size,
                       navdat_file_options options, navdat_file *file, sc_error *err)
{
    return navdat_file_build_sealed(header, content, size, options, &(navdat_seal){0}, file, err);
}

bool navdat_file_build_sealed(const navdat_header *header, const void *content, size_t size,
                              navdat_file_options options, const navdat_seal *seal,
                              navdat_file *file, sc_error *err)
{
    *file = (navdat_file){0};
    if (size > NAVDAT_MAX_CONTENT_BYTES)
        return error_set(err, ERROR_TOO_LARGE, NULL,
                         "the file has %zu bytes; NAVDAT's limit is %d (16 MiB)", size,
                         NAVDAT_MAX_CONTENT_BYTES);
    navdat_header full = *header;
    uint8_t content_key[AES_KEY_BYTES];
    if (!navdat_seal_prepare(seal, &full, content_key, err) ||
        !write_file(&full, content, size, options.compress, file, err))
        return false;
    navdat_seal_apply(seal, content_key, file->bytes, file->size);
    explicit_bzero(content_key, sizeof content_key);
    size_t header_size = file->size - full.body_size;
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
