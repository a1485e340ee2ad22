#include "proto/navdat/seal.h"

#include <stdio.h>
#include <string.h>

#include "common/util/secret.h"

/* Keeps a file's signature from standing for anything else that the same key signs. */
static const char PURPOSE[] = "NAVDAT file 1";

const char *navdat_signature_name(navdat_signature signature)
{
    static const char *const NAMES[] = {"none", "valid", "unknown_key", "invalid"};
    return NAMES[signature];
}

bool navdat_seal_check_address(const msi_address *address, sc_error *err)
{
    if (!address->count)
        return error_set(err, ERROR_UNPROCESSABLE, "encrypt",
                         "a file for all ships cannot be encrypted; name ships or groups");
    for (size_t i = 0; i < address->count; i++)
        if (address->recipients[i].kind != MSI_TO_SHIP &&
            address->recipients[i].kind != MSI_TO_GROUP)
            return error_set(err, ERROR_UNPROCESSABLE, "encrypt",
                             "a file for an area cannot be encrypted; name only ships or groups");
    return true;
}

bool navdat_seal_prepare(const navdat_seal *seal, navdat_header *header,
                         uint8_t content_key[AES_KEY_BYTES], sc_error *err)
{
    header->is_signed = seal->sign;
    header->signer = seal->sign ? navdat_key_id(seal->signer.point, ECDSA_POINT_BYTES) : 0;
    header->encrypted = seal->encrypt;
    header->wrapped_count = seal->encrypt ? header->address.count : 0;
    if (!seal->encrypt)
        return true;
    if (!navdat_seal_check_address(&header->address, err))
        return false;
    secret_bytes(content_key, AES_KEY_BYTES);
    secret_bytes(header->nonce, sizeof header->nonce);
    for (size_t i = 0; i < header->wrapped_count; i++) {
        uint32_t mmsi = header->address.recipients[i].mmsi;
        if (seal->keys[i].mmsi != mmsi)
            return error_set(err, ERROR_UNPROCESSABLE, "encrypt", "there is no key for %09u", mmsi);
        header->wrapped[i].key_id = seal->keys[i].id;
        aes_key_wrap(seal->keys[i].secret, content_key, header->wrapped[i].bytes);
    }
    return true;
}

/* Copies what the signature and the tag both cover of a header: all but the digest and r and s. */
static size_t covered_header(const navdat_header *header, const uint8_t *file, size_t size,
                             uint8_t out[NAVDAT_MAX_HEADER_BYTES])
{
    size_t end = size - header->body_size;
    size_t gap = header->is_signed ? header->signature_at : end;
    size_t after = header->is_signed ? gap + ECDSA_SIGNATURE_BYTES : end;
    memcpy(out, file + NAVDAT_DIGEST_BYTES, gap - NAVDAT_DIGEST_BYTES);
    memcpy(out + gap - NAVDAT_DIGEST_BYTES, file + after, end - after);
    return gap - NAVDAT_DIGEST_BYTES + end - after;
}

static void signed_digest(const navdat_header *header, const uint8_t *file, size_t size,
                          uint8_t digest[SHA256_BYTES])
{
    uint8_t message[sizeof PURPOSE + NAVDAT_MAX_HEADER_BYTES + SHA256_BYTES];
    memcpy(message, PURPOSE, sizeof PURPOSE);
    size_t length = sizeof PURPOSE + covered_header(header, file, size, message + sizeof PURPOSE);
    sha256(file + size - header->body_size, header->body_size, message + length);
    sha256(message, length + SHA256_BYTES, digest);
}

void navdat_seal_apply(const navdat_seal *seal, const uint8_t content_key[AES_KEY_BYTES],
                       uint8_t *file, size_t size)
{
    navdat_header header;
    uint8_t *body = file + navdat_header_decode(file, size, &header, NULL);
    if (header.encrypted) {
        uint8_t covered[NAVDAT_MAX_HEADER_BYTES];
        aes_gcm with = {content_key, header.nonce, covered,
                        covered_header(&header, file, size, covered)};
        aes_gcm_encrypt(with, body, header.body_size - AES_TAG_BYTES, file + size - AES_TAG_BYTES);
    }
    if (header.is_signed) {
        uint8_t digest[SHA256_BYTES];
        signed_digest(&header, file, size, digest);
        if (ecdsa_verify(seal->signer.point, digest, seal->earlier))
            memcpy(file + header.signature_at, seal->earlier, ECDSA_SIGNATURE_BYTES);
        else
            ecdsa_sign(&seal->signer, digest, file + header.signature_at);
    }
}

navdat_signature navdat_seal_verify(const navdat_keyring *ring, const navdat_header *header,
                                    const uint8_t *file, size_t size, sc_error *why)
{
    if (!header->is_signed) {
        error_fill(why, ERROR_FORBIDDEN, NULL, "the file is not signed");
        return NAVDAT_SIGNATURE_NONE;
    }
    /* Two keys may share an id, and one key may be listed twice; a revocation wins. */
    bool known = false, valid = false, revoked = false;
    uint8_t digest[SHA256_BYTES];
    for (size_t i = 0; i < ring->trusted_count; i++) {
        const navdat_trusted_key *key = &ring->trusted[i];
        if (key->id != header->signer)
            continue;
        if (!known)
            signed_digest(header, file, size, digest);
        known = true;
        if (ecdsa_verify(key->point, digest, file + header->signature_at))
            *(key->revoked ? &revoked : &valid) = true;
    }
    if (valid && !revoked)
        return NAVDAT_SIGNATURE_VALID;
    error_fill(why, ERROR_FORBIDDEN, NULL, "the file's signature, by key %08x, %s", header->signer,
               !known    ? "cannot be checked: that key is unknown"
               : revoked ? "is void: that key is revoked"
                         : "does not match: the file was altered or forged");
    return known ? NAVDAT_SIGNATURE_INVALID : NAVDAT_SIGNATURE_UNKNOWN_KEY;
}

static bool altered(sc_error *err)
{
    return error_set(err, ERROR_FORBIDDEN, NULL, "the file does not decrypt: it was altered");
}

bool navdat_seal_unwrap(const navdat_keyring *ring, const navdat_header *header,
                        uint8_t content_key[AES_KEY_BYTES], sc_error *err)
{
    bool known = false;
    char wanted[MSI_MAX_RECIPIENTS * 9 + 1] = "";
    for (size_t i = 0; i < header->wrapped_count; i++) {
        const navdat_wrapped_key *wrapped = &header->wrapped[i];
        for (size_t k = 0; k < ring->recipient_count; k++) {
            if (ring->recipients[k].id != wrapped->key_id)
                continue;
            if (aes_key_unwrap(ring->recipients[k].secret, wrapped->bytes, content_key))
                return true;
            known = true;
        }
        snprintf(wanted + 9 * i, sizeof wanted - 9 * i, " %08x", wrapped->key_id);
    }
    return known ? altered(err)
                 : error_set(err, ERROR_NOT_FOUND, NULL,
                             "the file is encrypted, and needs one of these keys:%s", wanted);
}

bool navdat_seal_decrypt(const uint8_t content_key[AES_KEY_BYTES], navdat_header *header,
                         uint8_t *file, size_t size, const uint8_t **body, size_t *body_size,
                         sc_error *err)
{
    uint8_t covered[NAVDAT_MAX_HEADER_BYTES], *text = file + size - header->body_size;
    aes_gcm with = {content_key, header->nonce, covered,
                    covered_header(header, file, size, covered)};
    size_t text_size = header->body_size - AES_TAG_BYTES;
    if (!aes_gcm_decrypt(with, text, text_size, text + text_size))
        return altered(err);
    size_t fields = navdat_header_decode_private(text, text_size, header, err);
    *body = text + fields;
    *body_size = text_size - fields;
    return fields > 0;
}
