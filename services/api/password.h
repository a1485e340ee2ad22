/* Passwords, stored as "scrypt$LOG2_N$R$P$SALT$KEY" (RFC 7914). Hashing is slow by design. */
#pragma once

#include "common/util/error.h"

enum {
    PASSWORD_MIN_CHARACTERS = 12,
    PASSWORD_MAX_BYTES = 1024,
};

typedef struct {
    char text[128];
} password_hash;

/* Whether a new password, which may be NULL, is acceptable. `field` names it in the error. */
bool password_check(const char *password, const char *field, sc_error *err);

/* Hashes with a fresh salt. False if the memory for it is lacking. */
bool password_make(const char *password, password_hash *made);

/* Whether it is the stored password. An empty hash matches nothing, and takes just as long. */
bool password_matches(const char *password, const password_hash *stored);
