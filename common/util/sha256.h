/* SHA-256, by OpenSSL. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    SHA256_BYTES = 32,
    SHA256_HEX_SIZE = 2 * SHA256_BYTES + 1
};

/* The digest of `size` bytes. */
void sha256(const void *data, size_t size, uint8_t digest[SHA256_BYTES]);

/* The digest as lower-case hexadecimal. */
void sha256_hex(const void *data, size_t size, char hex[SHA256_HEX_SIZE]);

/* A digest of bytes that come in pieces. sha256_end releases it. */
typedef struct evp_md_ctx_st sha256_stream;
sha256_stream *sha256_begin(void);
void sha256_add(sha256_stream *stream, const void *data, size_t size);
void sha256_end(sha256_stream *stream, char hex[SHA256_HEX_SIZE]);
