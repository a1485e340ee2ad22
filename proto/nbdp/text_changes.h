/* The list of what was changed in a text, with like changes counted together. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Start from {.list}, which may be NULL if nobody asks. */
typedef struct {
    json_t *list;
    json_t *index;
} text_changes;

/* Counts one more {from, to, count, lost}. */
void text_changes_note(text_changes *self, const char *from, const char *to, bool lost);

/* Releases all but the list. */
void text_changes_close(text_changes *self);
