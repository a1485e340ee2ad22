/* For the wrappers of OpenSSL. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Ends the process if a call failed that only a lack of memory or a broken library can fail. */
static inline void openssl_check(bool worked)
{
    if (!worked) {
        fputs("OpenSSL failed on valid input\n", stderr);
        abort();
    }
}
