#include "common/util/sha256.h"

#include <openssl/evp.h>
#include <openssl/sha.h>
#include <stdlib.h>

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

sha256_stream *sha256_begin(void)
{
    sha256_stream *stream = EVP_MD_CTX_new();
    if (!stream || !EVP_DigestInit_ex(stream, EVP_sha256(), NULL))
        abort(); /* out of memory */
    return stream;
}

void sha256_add(sha256_stream *stream, const void *data, size_t size)
{
    EVP_DigestUpdate(stream, data, size);
}

void sha256_end(sha256_stream *stream, char hex[SHA256_HEX_SIZE])
{
    uint8_t digest[SHA256_BYTES];
    EVP_DigestFinal_ex(stream, digest, NULL);
    EVP_MD_CTX_free(stream);
    text_hex(digest, sizeof digest, hex);
}
