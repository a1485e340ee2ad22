#include "services/api/password.h"

#include <gnutls/gnutls.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <string.h>

#include "common/util/secret.h"
#include "common/util/text.h"

enum {
    SALT_BYTES = 16,
    KEY_BYTES = 32,
    MEMORY_LIMIT = 20 << 20,
};

typedef struct {
    int64_t log2_n, r, p;
    uint8_t salt[SALT_BYTES];
    uint8_t key[KEY_BYTES];
} recipe;

/* 8 MiB, which the service has to spare beside a full load; p makes up the work. */
static const recipe COST = {.log2_n = 13, .r = 8, .p = 10};

bool password_check(const char *password, const char *field, sc_error *err)
{
    size_t characters = 0;
    for (const char *at = password; at && *at; at++)
        characters += (*at & 0xC0) != 0x80;
    if (!password || characters < PASSWORD_MIN_CHARACTERS || strlen(password) > PASSWORD_MAX_BYTES)
        return error_set(err, ERROR_INVALID, field,
                         "%s must have at least %d characters and at most %d bytes", field,
                         PASSWORD_MIN_CHARACTERS, PASSWORD_MAX_BYTES);
    return text_is_printable(password) ||
           error_set(err, ERROR_INVALID, field, "%s holds a control character, such as a line end",
                     field);
}

/* RFC 8265's preparation makes an accented letter the same from every keyboard. */
static bool derive(const char *password, const recipe *how, uint8_t key[KEY_BYTES])
{
    gnutls_datum_t prepared = {0};
    bool usable = gnutls_utf8_password_normalize((const uint8_t *)password,
                                                 (unsigned)strlen(password), &prepared, 0) == 0;
    bool ok = EVP_PBE_scrypt(usable ? (const char *)prepared.data : password,
                             usable ? prepared.size : strlen(password), how->salt, SALT_BYTES,
                             UINT64_C(1) << how->log2_n, (uint64_t)how->r, (uint64_t)how->p,
                             MEMORY_LIMIT, key, KEY_BYTES) == 1;
    if (usable) {
        explicit_bzero(prepared.data, prepared.size);
        gnutls_free(prepared.data);
    }
    return ok;
}

bool password_make(const char *password, password_hash *made)
{
    recipe how = COST;
    secret_bytes(how.salt, SALT_BYTES);
    if (!derive(password, &how, how.key))
        return false;
    char salt[2 * SALT_BYTES + 1], key[2 * KEY_BYTES + 1];
    text_hex(how.salt, SALT_BYTES, salt);
    text_hex(how.key, KEY_BYTES, key);
    snprintf(made->text, sizeof made->text, "scrypt$%d$%d$%d$%s$%s", (int)COST.log2_n, (int)COST.r,
             (int)COST.p, salt, key);
    return true;
}

static bool read_recipe(const password_hash *stored, recipe *how)
{
    char n[3], r[3], p[3], salt[2 * SALT_BYTES + 1], key[2 * KEY_BYTES + 1];
    return sscanf(stored->text, "scrypt$%2[0-9]$%2[0-9]$%2[0-9]$%32[0-9a-f]$%64[0-9a-f]", n, r, p,
                  salt, key) == 5 &&
           text_to_int(n, 1, 20, &how->log2_n) && text_to_int(r, 1, 32, &how->r) &&
           text_to_int(p, 1, 32, &how->p) && text_unhex(salt, how->salt, SALT_BYTES) &&
           text_unhex(key, how->key, KEY_BYTES);
}

bool password_matches(const char *password, const password_hash *stored)
{
    recipe how = {0};
    bool known = read_recipe(stored, &how);
    uint8_t key[KEY_BYTES];
    return derive(password, known ? &how : &COST, key) && known &&
           CRYPTO_memcmp(key, how.key, KEY_BYTES) == 0;
}
