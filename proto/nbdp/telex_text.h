/* What a user types, made fit for radiotelex. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"
#include "common/util/error.h"

enum {
    TELEX_MAX_TEXT = 20000 /* characters: 50 minutes of sending */
};

/* Appends UTF-8 text as lines of printable telegraph characters, each with its line end; nothing
 * for blank text. No run of results holds the "+?" that hands over (M.625-4 Annex 1, 3.7.11).
 * `changes` is as for navtex_text_prepare. Refuses more than TELEX_MAX_TEXT characters. */
bool telex_text_prepare(const char *text, buffer *out, json_t *changes, sc_error *err);
