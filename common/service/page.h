/* Lists that come a page at a time, newest first, by a key that only grows. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    PAGE_DEFAULT_LIMIT = 50,
    PAGE_MAX_LIMIT = 1000,
};

/* Select `... AS cursor WHERE key < before ORDER BY key DESC LIMIT limit + 1`. */
typedef struct {
    int64_t limit;
    int64_t before;
} page;

/* Reads a request's `limit` and `cursor`, both text and both optional. */
bool page_read(const json_t *body, page *wanted, sc_error *err);

/* Takes the selected rows and makes {name: rows, "next": cursor or null}. */
json_t *page_reply(page wanted, const char *name, json_t *rows);
