#include "common/util/sha256.h"

#include <openssl/sha.h>

#include "common/util/text.h"

void sha256(const void *data, size_t size, uint8_t digest[SHA256_BYTES])
{
    SHA256(data, size, digest);
}

void sha256_hex(const void *data, size_t size, char hex[SHA256_HEX_SIZE])
{
    uint8_t digest[SHA256_BYTES];
    sha256(data, size, digest);
    text_hex(digest, sizeof digest, hex);
}
