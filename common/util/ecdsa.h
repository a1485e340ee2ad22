/* ECDSA on the curve P-256 (FIPS 186-4), by OpenSSL. Keys are plain values that may be copied. */
#pragma once

#include "common/util/buffer.h"
#include "common/util/error.h"
#include "common/util/sha256.h"

enum {
    ECDSA_SECRET_BYTES = 32,
    ECDSA_POINT_BYTES = 65,     /* 04, X, Y (SEC 1, 2.3.3) */
    ECDSA_SIGNATURE_BYTES = 64, /* r, then s */
};

typedef struct {
    uint8_t secret[ECDSA_SECRET_BYTES];
    uint8_t point[ECDSA_POINT_BYTES]; /* the public key */
} ecdsa_key;

/* Makes a new key. */
void ecdsa_key_generate(ecdsa_key *key);

/* Makes the key of a secret number; false if that is zero or not below the curve's order. */
bool ecdsa_key_from_secret(const uint8_t secret[ECDSA_SECRET_BYTES], ecdsa_key *key);

/* Reads a private key in PEM, as PKCS #8 or SEC 1. It never asks for a pass phrase. */
bool ecdsa_key_from_pem(const char *text, ecdsa_key *key, sc_error *err);

/* Appends a private key as PKCS #8 in PEM. */
void ecdsa_key_to_pem(const ecdsa_key *key, buffer *out);

/* Whether the bytes are a point on the curve. */
bool ecdsa_point_is_valid(const uint8_t point[ECDSA_POINT_BYTES]);

/* Signs a digest. Each call gives another signature. */
void ecdsa_sign(const ecdsa_key *key, const uint8_t digest[SHA256_BYTES],
                uint8_t signature[ECDSA_SIGNATURE_BYTES]);

/* Whether the holder of the key with that point signed the digest. */
bool ecdsa_verify(const uint8_t point[ECDSA_POINT_BYTES], const uint8_t digest[SHA256_BYTES],
                  const uint8_t signature[ECDSA_SIGNATURE_BYTES]);
