#include "proto/navdat/opened.h"

#include <string.h>

static navdat_outcome outcome_of(const sc_error *problem)
{
    switch (problem->kind) {
    case ERROR_INVALID:
        return NAVDAT_FILE_CORRUPT;
    case ERROR_FORBIDDEN:
        return NAVDAT_FILE_REJECTED;
    case ERROR_NOT_FOUND:
        return NAVDAT_FILE_NO_KEY;
    default:
        return NAVDAT_FILE_UNSUPPORTED;
    }
}

/* M.2010-1 Annex 3, 4.1.4. The signature comes first: until then the address may be anyone's. */
static navdat_outcome judge(navdat_opened *file, const navdat_assembler_options *options,
                            const uint8_t *bytes, size_t size, int64_t now)
{
    const navdat_header *header = &file->header;
    if (!navdat_file_verify(bytes, size, &file->header, &file->problem))
        return outcome_of(&file->problem);
    sc_error doubt = {0};
    file->signature = navdat_seal_verify(options->keys, header, bytes, size, &doubt);
    if (file->signature == NAVDAT_SIGNATURE_INVALID ||
        (options->require_signature && file->signature != NAVDAT_SIGNATURE_VALID)) {
        file->problem = doubt;
        return NAVDAT_FILE_REJECTED;
    }
    if (!msi_address_matches(&header->address, &options->ship))
        return NAVDAT_FILE_FILTERED;
    if (!options->keep_expired && navdat_header_expired(header, now))
        return NAVDAT_FILE_EXPIRED;
    if (header->encrypted &&
        !navdat_seal_unwrap(options->keys, header, file->content_key, &file->problem))
        return outcome_of(&file->problem);
    file->body = bytes + size - header->body_size;
    file->body_size = header->body_size;
    return NAVDAT_FILE_RECEIVED;
}

void navdat_opened_check(navdat_opened *file, const navdat_assembler_options *options,
                         const uint8_t *bytes, size_t size, int64_t now)
{
    *file = (navdat_opened){0};
    file->outcome = judge(file, options, bytes, size, now);
    file->lacks_key =
        file->signature == NAVDAT_SIGNATURE_UNKNOWN_KEY || file->outcome == NAVDAT_FILE_NO_KEY;
}

void navdat_opened_decrypt(navdat_opened *file, uint8_t *bytes, size_t size)
{
    if (file->outcome == NAVDAT_FILE_RECEIVED && file->header.encrypted &&
        !navdat_seal_decrypt(file->content_key, &file->header, bytes, size, &file->body,
                             &file->body_size, &file->problem))
        file->outcome = outcome_of(&file->problem);
    explicit_bzero(file->content_key, sizeof file->content_key);
}
