/* The header of a message file (M.2010-1 Annex 5); docs/navdat-file-layer.md gives its bytes. */
#pragma once

#include "common/util/aes.h"
#include "proto/msi/address.h"
#include "proto/msi/priority.h"

enum {
    NAVDAT_MAX_CONTENT_BYTES = 16 * 1024 * 1024,
    NAVDAT_MAX_BODY_BYTES = NAVDAT_MAX_CONTENT_BYTES + 1024, /* room for a cipher's overhead */
    NAVDAT_MAX_HEADER_BYTES = 2048,                          /* room for fields yet to be defined */
    NAVDAT_MAX_WRITTEN_HEADER_BYTES = 1104,                  /* with every field at its longest */
    NAVDAT_MAX_PRIVATE_BYTES = 778, /* the same, of those that encryption hides */
    NAVDAT_MAX_TEXT_BYTES = 255,
    NAVDAT_DIGEST_BYTES = 8,
};

/* A file's content key, as only the holder of one recipient's key can read it. */
typedef struct {
    uint32_t key_id;
    uint8_t bytes[AES_WRAPPED_BYTES];
} navdat_wrapped_key;

/* Start from {0} and set the priority: what is left empty or zero takes no room on the air. */
typedef struct {
    char name[NAVDAT_MAX_TEXT_BYTES + 1]; /* UTF-8; as received, it is not safe as a path */
    char content_type[NAVDAT_MAX_TEXT_BYTES + 1];
    char subject[NAVDAT_MAX_TEXT_BYTES + 1];
    uint32_t number;
    msi_priority priority;
    int64_t issued;      /* 0 for none; sent rounded down to the second */
    int64_t valid_until; /* 0 for none; sent rounded up to the second */
    msi_address address;

    /* navdat_file_build works these out. */
    bool compressed;
    uint32_t content_size;
    uint32_t body_size;
    bool is_signed;
    uint32_t signer;     /* the id of its key */
    size_t signature_at; /* where r and s lie in the file; set by navdat_header_decode */
    bool encrypted;      /* until it is decrypted, content_size is that of the body */
    uint8_t nonce[AES_NONCE_BYTES];
    size_t wrapped_count;
    navdat_wrapped_key wrapped[MSI_MAX_RECIPIENTS];
} navdat_header;

/* Writes a header, with its digest and signature left as zeros, and returns its size; 0 for a bad
 * field. That of an encrypted file leaves out the private fields. */
size_t navdat_header_encode(const navdat_header *header, uint8_t out[NAVDAT_MAX_HEADER_BYTES],
                            sc_error *err);

/* Reads the header at the start of `bytes` and returns its size, or 0: ERROR_INVALID if it is
 * malformed, ERROR_UNPROCESSABLE if it needs something that this version does not understand.
 * Even then `body_size` is set, if the bytes reach that far. */
size_t navdat_header_decode(const uint8_t *bytes, size_t size, navdat_header *header,
                            sc_error *err);

/* The private fields, which open an encrypted body: name, content type, subject and compression.
 * Each returns their size; decoding takes the whole decrypted text, and fails as above. */
size_t navdat_header_encode_private(const navdat_header *header,
                                    uint8_t out[NAVDAT_MAX_PRIVATE_BYTES]);
size_t navdat_header_decode_private(const uint8_t *bytes, size_t size, navdat_header *header,
                                    sc_error *err);

/* Whether the file's validity has ended at `now`. */
bool navdat_header_expired(const navdat_header *header, int64_t now);

/* {"name","content_type","subject","number","priority","issued","valid_until","address",
 * "compressed","size","encrypted","signed_by"}, with null for a time or a signer that is absent. */
json_t *navdat_header_to_json(const navdat_header *header);
