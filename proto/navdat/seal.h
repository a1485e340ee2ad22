/* A file's signature and its encryption (M.2010-1 leaves both open); docs/navdat-file-layer.md
 * gives their bytes. `file` is always a whole byte string: the header, then the body. */
#pragma once

#include "proto/navdat/header.h"
#include "proto/navdat/keyring.h"

/* How to protect a file. {0} sends it unsigned and in clear. */
typedef struct {
    bool sign;
    ecdsa_key signer;
    /* A signature from an earlier build, or zeros. It is used again if it still fits, so that a
     * clear file that is built twice is one file to a receiver. */
    uint8_t earlier[ECDSA_SIGNATURE_BYTES];
    bool encrypt;
    navdat_recipient_key keys[MSI_MAX_RECIPIENTS]; /* one for each recipient, in their order */
} navdat_seal;

typedef enum {
    NAVDAT_SIGNATURE_NONE,
    NAVDAT_SIGNATURE_VALID,
    NAVDAT_SIGNATURE_UNKNOWN_KEY,
    NAVDAT_SIGNATURE_INVALID, /* it does not match, or its key is revoked */
} navdat_signature;

/* "none", "valid", "unknown_key" or "invalid". */
const char *navdat_signature_name(navdat_signature signature);

/* Whether a file for this address can be encrypted: it names ships and groups, and nothing else. */
bool navdat_seal_check_address(const msi_address *address, sc_error *err);

/* Fills in the header's signer, nonce and wrapped keys. The content key is new each time. */
bool navdat_seal_prepare(const navdat_seal *seal, navdat_header *header,
                         uint8_t content_key[AES_KEY_BYTES], sc_error *err);

/* Encrypts and signs in place, as the header says. An encrypted body ends in room for its tag. */
void navdat_seal_apply(const navdat_seal *seal, const uint8_t content_key[AES_KEY_BYTES],
                       uint8_t *file, size_t size);

/* Checks the signature of a file with that header. Unless it is valid, `why` says what is wrong. */
navdat_signature navdat_seal_verify(const navdat_keyring *ring, const navdat_header *header,
                                    const uint8_t *file, size_t size, sc_error *why);

/* Finds an encrypted file's content key. ERROR_NOT_FOUND if the ring has no key for it, and
 * ERROR_FORBIDDEN if the wrapped key was altered. */
bool navdat_seal_unwrap(const navdat_keyring *ring, const navdat_header *header,
                        uint8_t content_key[AES_KEY_BYTES], sc_error *err);

/* Decrypts in place, completes the header from the private fields, and sets `*body` and
 * `*body_size` to what follows them. ERROR_FORBIDDEN if the file was altered. */
bool navdat_seal_decrypt(const uint8_t content_key[AES_KEY_BYTES], navdat_header *header,
                         uint8_t *file, size_t size, const uint8_t **body, size_t *body_size,
                         sc_error *err);
