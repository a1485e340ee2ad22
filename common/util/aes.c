#include "common/util/aes.h"

#include <limits.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <string.h>

#include "common/util/openssl_check.h"

static EVP_CIPHER_CTX *start(const EVP_CIPHER *cipher, const uint8_t *key, const uint8_t *nonce,
                             bool encrypt)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    openssl_check(context && EVP_CipherInit_ex(context, cipher, NULL, key, nonce, encrypt));
    return context;
}

/* Everything but the tag. */
static EVP_CIPHER_CTX *run_gcm(aes_gcm with, uint8_t *data, size_t size, bool encrypt)
{
    EVP_CIPHER_CTX *context = start(EVP_aes_256_gcm(), with.key, with.nonce, encrypt);
    int written;
    openssl_check(size <= INT_MAX && with.associated_size <= INT_MAX);
    if (with.associated_size)
        openssl_check(
            EVP_CipherUpdate(context, NULL, &written, with.associated, (int)with.associated_size));
    if (size)
        openssl_check(EVP_CipherUpdate(context, data, &written, data, (int)size));
    return context;
}

void aes_gcm_encrypt(aes_gcm with, uint8_t *data, size_t size, uint8_t tag[AES_TAG_BYTES])
{
    EVP_CIPHER_CTX *context = run_gcm(with, data, size, true);
    int written;
    openssl_check(EVP_CipherFinal_ex(context, tag, &written) &&
                  EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, AES_TAG_BYTES, tag) == 1);
    EVP_CIPHER_CTX_free(context);
}

bool aes_gcm_decrypt(aes_gcm with, uint8_t *data, size_t size, const uint8_t tag[AES_TAG_BYTES])
{
    EVP_CIPHER_CTX *context = run_gcm(with, data, size, false);
    uint8_t expected[AES_TAG_BYTES];
    int written;
    memcpy(expected, tag, sizeof expected);
    openssl_check(EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, AES_TAG_BYTES, expected) ==
                  1);
    bool valid = EVP_CipherFinal_ex(context, expected, &written) == 1;
    EVP_CIPHER_CTX_free(context);
    if (!valid && size)
        memset(data, 0, size);
    return valid;
}

void aes_key_wrap(const uint8_t wrapping[AES_KEY_BYTES], const uint8_t key[AES_KEY_BYTES],
                  uint8_t wrapped[AES_WRAPPED_BYTES])
{
    EVP_CIPHER_CTX *context = start(EVP_aes_256_wrap(), wrapping, NULL, true);
    int written;
    openssl_check(EVP_CipherUpdate(context, wrapped, &written, key, AES_KEY_BYTES) == 1 &&
                  written == AES_WRAPPED_BYTES);
    EVP_CIPHER_CTX_free(context);
}

bool aes_key_unwrap(const uint8_t wrapping[AES_KEY_BYTES], const uint8_t wrapped[AES_WRAPPED_BYTES],
                    uint8_t key[AES_KEY_BYTES])
{
    EVP_CIPHER_CTX *context = start(EVP_aes_256_wrap(), wrapping, NULL, false);
    uint8_t out[AES_WRAPPED_BYTES + 8]; /* OpenSSL may use a block more than it is given */
    int written;
    bool valid = EVP_CipherUpdate(context, out, &written, wrapped, AES_WRAPPED_BYTES) == 1 &&
                 written == AES_KEY_BYTES;
    if (valid)
        memcpy(key, out, AES_KEY_BYTES);
    explicit_bzero(out, sizeof out);
    ERR_clear_error();
    EVP_CIPHER_CTX_free(context);
    return valid;
}
