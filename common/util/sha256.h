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
