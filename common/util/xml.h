/* Reads an XML document one record at a time, in bounded memory. */
#pragma once

#include "common/util/error.h"
#include "common/util/xml_node.h"
#include "common/util/xml_source.h"

enum {
    XML_MAX_DEPTH = 64,
    XML_MAX_RECORD = 4 << 20, /* bytes of text and elements held at once */
    XML_MAX_TAG = 64 << 10,
    XML_MAX_ATTRIBUTES = 100, /* on one element, with its namespace declarations */
    XML_MAX_NAMES = 10000,    /* different ones */
    XML_MAX_DAMAGE = 50,      /* places after which reading starts again */
};

typedef struct {
    /* Whether an element, of which only the start tag is known, is a record. They do not nest. */
    bool (*is_record)(const xml_node *node);
    /* Whether an element is of no use, so that what it holds need not be kept. May be NULL. */
    bool (*is_unused)(const xml_node *node);
    /* Takes a whole record, which is then freed. Through `parent` it reaches what came before it
     * outside any record. False, with the cause, refuses the document. */
    bool (*take)(void *context, xml_node *record, sc_error *err);
    /* Hears of a record that is too large or not well formed. Reading goes on with the next. */
    void (*lose)(void *context, const sc_error *cause);
    void *context;
} xml_handler;

/* False, with the cause, for a document that has a DTD or is past a limit. */
bool xml_read(const xml_source *source, const xml_handler *handler, sc_error *err);
