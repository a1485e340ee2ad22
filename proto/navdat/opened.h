/* A whole file on its way through a receiver's checks, for the assembler. */
#pragma once

#include "proto/navdat/assembler.h"

typedef struct {
    navdat_outcome outcome; /* so far */
    sc_error problem;
    navdat_header header;
    navdat_signature signature;
    bool lacks_key; /* another key on the ring could change the verdict */
    uint8_t content_key[AES_KEY_BYTES];
    const uint8_t *body; /* the content, or its compressed form; within the file */
    size_t body_size;
} navdat_opened;

/* Checks the digest, the signature, the address and the validity, and finds the content key. */
void navdat_opened_check(navdat_opened *file, const navdat_assembler_options *options,
                         const uint8_t *bytes, size_t size, int64_t now);

/* Decrypts, in place, an encrypted file that has passed; does nothing to any other. */
void navdat_opened_decrypt(navdat_opened *file, uint8_t *bytes, size_t size);
