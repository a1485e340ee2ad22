/* An element that xml_read has built. Names are compared without prefix or case, and every
 * function takes NULL for an element that is not there. */
#pragma once

#include <stdbool.h>

#include "common/util/buffer.h"

typedef struct xml_node xml_node;
struct xml_node {
    const char *name, *space; /* the namespace is "" where there is none */
    xml_node *parent, *first, *last, *next;
    char *attributes; /* name, NUL, value, NUL, and so on, up to an empty name */
    const buffer *characters;
    size_t start, end; /* of its text within `characters` */
    char *text;        /* made when first asked for */
};

/* Loops over the children with a name, or over all of them for NULL. */
#define xml_each(child, parent, name) \
    for (xml_node * (child) = xml_child(parent, name); (child); (child) = xml_next(child, name))

/* Whether the element has this name. */
bool xml_is(const xml_node *node, const char *name);

/* The first child, or the next sibling, with a name; with any name for NULL. */
xml_node *xml_child(const xml_node *parent, const char *name);
xml_node *xml_next(const xml_node *node, const char *name);

/* The first element with a name at any depth below `top`. */
xml_node *xml_find(const xml_node *top, const char *name);

/* All the text within an element, trimmed; "" if there is none. */
const char *xml_text(xml_node *node);

/* The text of the first child with a name. */
const char *xml_field(const xml_node *parent, const char *name);

/* An attribute's value, or "". */
const char *xml_attribute(const xml_node *node, const char *name);

/* Whether the element's text holds U+FFFD, which stands for bytes that could not be decoded. */
bool xml_is_garbled(const xml_node *node);

/* Releases an element and all below it. */
void xml_node_free(xml_node *node);
