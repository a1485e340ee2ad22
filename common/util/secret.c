#include "common/util/secret.h"

#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>

void secret_bytes(void *out, size_t size)
{
    if (RAND_bytes(out, (int)size) != 1) {
        fputs("the system gives no random numbers\n", stderr);
        abort();
    }
}

void secret_text(char *out, size_t size)
{
    /* Without i, l, o and u, which are misread when an identifier is copied by eye. */
    static const char ALPHABET[] = "0123456789abcdefghjkmnpqrstvwxyz";
    secret_bytes(out, size);
    for (size_t i = 0; i + 1 < size; i++)
        out[i] = ALPHABET[out[i] & 31];
    out[size - 1] = '\0';
}
