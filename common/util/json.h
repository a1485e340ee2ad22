/* Short forms for reading and making jansson values. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/util/error.h"

/* A member's string, or `fallback` where it is missing or of another type. */
const char *json_text_or(const json_t *object, const char *key, const char *fallback);

/* A member's string, or "". */
const char *json_text(const json_t *object, const char *key);

/* A member's integer, number or truth; zero or false where it is missing. */
int64_t json_int(const json_t *object, const char *key);
double json_double(const json_t *object, const char *key);
bool json_flag(const json_t *object, const char *key);

/* An instant as an RFC 3339 string, or null for zero. */
json_t *json_time(int64_t time);

/* A number rounded to `places` decimals, or null if it is not finite. */
json_t *json_rounded(double value, int places);

/* Compact JSON text with the members in order of insertion. Release it with free(). */
char *json_compact(const json_t *value);

/* Checks that an object has only members named in `texts` and `flags`, which end with NULL, and
 * that each is null or of that type. */
bool json_check_members(const json_t *object, const char *const *texts, const char *const *flags,
                        sc_error *err);
