/* A message file (M.2010-1 Annex 5): one byte string, the header and then the body. */
#pragma once

#include "common/util/sha256.h"
#include "proto/navdat/group.h"
#include "proto/navdat/seal.h"

typedef struct {
    uint8_t *bytes;
    size_t size; /* layout.header_size + layout.body_size */
    navdat_layout layout;
    uint8_t sha256[SHA256_BYTES]; /* of `bytes`; a receiver reports it as file_sha256 */
} navdat_file;

typedef struct {
    uint16_t transport_id; /* any value; a counter is best */
    navdat_mode mode;      /* chooses the segment size */
    bool compress;         /* where that makes the file smaller */
} navdat_file_options;

/* Builds a file from up to NAVDAT_MAX_CONTENT_BYTES. The same input gives the same bytes. */
bool navdat_file_build(const navdat_header *header, const void *content, size_t size,
                       navdat_file_options options, navdat_file *file, sc_error *err);

/* Builds a file that is signed or encrypted, as `seal` says. Encryption takes a new content key
 * and a new nonce at every call. */
bool navdat_file_build_sealed(const navdat_header *header, const void *content, size_t size,
                              navdat_file_options options, const navdat_seal *seal,
                              navdat_file *file, sc_error *err);

/* The sizes of the file that a header would make, without content or keys. The caller sets its
 * content_size, is_signed and encrypted; `packed_size` is that of the content as it is sent. */
bool navdat_file_measure(const navdat_header *header, size_t packed_size, navdat_mode mode,
                         navdat_layout *layout, sc_error *err);

/* Releases a built file's bytes. */
void navdat_file_free(navdat_file *file);

/* Checks a whole byte string against its digest and reads its header, failing as
 * navdat_header_decode does. The body is the last header->body_size bytes. */
bool navdat_file_verify(const uint8_t *bytes, size_t size, navdat_header *header, sc_error *err);
