/* The certificate and key that the API serves HTTPS with: api.tls_certificate and api.tls_key. */
#pragma once

#include "common/service/config.h"
#include "common/util/buffer.h"

/* Start from {0}. Both are PEM text, and both are empty for plain HTTP. */
typedef struct {
    buffer certificate;
    buffer key;
    int64_t expires_at;
} tls_files;

/* Whether the API is to speak HTTPS. */
bool tls_is_configured(const config *settings);

/* Reads the files and checks that they belong together. Without them, it checks that plain HTTP is
 * allowed at api.listen. An error's field is the key at fault. */
bool tls_read(const config *settings, tls_files *files, sc_error *err);

/* Wipes and releases them. */
void tls_free(tls_files *files);

/* tls_read, keeping nothing. */
bool tls_check(const config *settings, sc_error *err);
