/* Unpredictable bytes, for identifiers, tokens and keys. */
#pragma once

#include <stddef.h>

/* Fills `size` bytes from OpenSSL's generator. */
void secret_bytes(void *out, size_t size);

/* Fills `out` with size - 1 random lower-case letters and digits, five bits each, and a NUL. */
void secret_text(char *out, size_t size);
