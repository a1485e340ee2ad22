/* Any text, made fit for a NAVTEX message. */
#pragma once

#include <jansson.h>

#include "common/util/buffer.h"

enum {
    NAVTEX_LINE = 69
};

/* Appends UTF-8 text as printable telegraph characters and does no more: its lines stay as long as
 * they were, and ZCZC and NNNN stay. `changes` is as below. */
void navtex_text_transliterate(const char *text, buffer *out, json_t *changes);

/* Appends UTF-8 text as lines of printable telegraph characters, wrapped between words, with no
 * blank at either end of a line or of the whole, and no last line end. Nothing in the result, even
 * across a line end, can be taken for ZCZC or NNNN. The result of a result is the same.
 *
 * Every change but capitals and white space is added to the array `changes`, unless that is NULL,
 * as {from, to, count, lost}: `lost` where the meaning could not be kept. */
void navtex_text_prepare(const char *text, buffer *out, json_t *changes);

/* The whole of a message with such a body: a line end, "ZCZC SA12", the body, "NNNN" and two line
 * ends. Release it with free(). */
char *navtex_text_frame(const char *header, const char *body);

/* The fewest insertions, deletions and changes of a character that make `heard` of `sent`. */
size_t navtex_text_distance(const char *sent, const char *heard);
