/* The bytes of an XML document as UTF-8, from its root element on. Nothing before the root reaches
 * a parser, so a DTD is never acted on and a stale declaration does no harm. */
#pragma once

#include <stdbool.h>

#include "common/util/buffer.h"

enum {
    XML_MAX_SOURCE = 16 << 20, /* bytes, as UTF-8 */
};

typedef struct {
    const char *text; /* not NUL-terminated; may point into the caller's bytes */
    size_t size;
    size_t tag_size;     /* of the root's start tag */
    size_t lines_before; /* the root */
    char root[64];       /* its name, without a prefix */
    bool has_dtd;
    bool too_large;
    buffer copy;
} xml_source;

/* Finds the root; false if the bytes do not begin as XML does. The encoding is what a byte-order
 * mark or the bytes themselves show, else the declared one, else Windows-1252. Bytes that are wrong
 * in it become U+FFFD. Close the source either way. */
bool xml_source_open(xml_source *source, const void *data, size_t size);

/* Whether the root's start tag holds `text`, such as part of a namespace. */
bool xml_source_declares(const xml_source *source, const char *text);

/* Releases what the source holds. */
void xml_source_close(xml_source *source);
