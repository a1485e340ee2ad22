/* AES-256, by OpenSSL: GCM (NIST SP 800-38D) for data, and key wrap (RFC 3394) for keys. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    AES_KEY_BYTES = 32,
    AES_NONCE_BYTES = 12,
    AES_TAG_BYTES = 16,
    AES_WRAPPED_BYTES = AES_KEY_BYTES + 8,
};

/* What both directions of GCM need. A key must never encrypt twice with one nonce. */
typedef struct {
    const uint8_t *key;
    const uint8_t *nonce;
    const uint8_t *associated; /* authenticated, but not encrypted */
    size_t associated_size;
} aes_gcm;

/* Encrypts less than 2 GiB in place, and gives the tag. */
void aes_gcm_encrypt(aes_gcm with, uint8_t *data, size_t size, uint8_t tag[AES_TAG_BYTES]);

/* Decrypts in place. If the tag is wrong it returns false and leaves zeros. */
bool aes_gcm_decrypt(aes_gcm with, uint8_t *data, size_t size, const uint8_t tag[AES_TAG_BYTES]);

/* Wraps `key` under `wrapping`. */
void aes_key_wrap(const uint8_t wrapping[AES_KEY_BYTES], const uint8_t key[AES_KEY_BYTES],
                  uint8_t wrapped[AES_WRAPPED_BYTES]);

/* Unwraps it; false if it was altered or wrapped under another key. */
bool aes_key_unwrap(const uint8_t wrapping[AES_KEY_BYTES], const uint8_t wrapped[AES_WRAPPED_BYTES],
                    uint8_t key[AES_KEY_BYTES]);
