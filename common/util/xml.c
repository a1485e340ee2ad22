#include "common/util/xml.h"

#include <ctype.h>
#include <libxml/parser.h>
#include <pthread.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    CHUNK = 16 << 10
};

typedef struct {
    const xml_source *source;
    const xml_handler *handler;
    sc_error *err;
    bool refused;
    /* After damage, a new parser gets the `head` before the first record, then all from `resume`.
     */
    size_t head, resume;
    size_t passed; /* no record still to be read starts before this */
} document;

typedef struct {
    document *doc;
    xmlParserCtxtPtr parser;
    xml_node *root, *open, *record;
    buffer characters;
    size_t depth, skipped; /* open elements, and how many of them were not built */
    size_t held, held_outside;
    bool overfull, damaged;
    size_t damage_at;
    char damage[200];
} pass;

static size_t position(const pass *p)
{
    const xmlParserInput *input = p->parser->input;
    size_t fed = input->consumed + (input->cur - input->base);
    size_t at = p->doc->resume && fed >= p->doc->head ? fed - p->doc->head + p->doc->resume : fed;
    return at < p->doc->source->size ? at : p->doc->source->size;
}

static size_t line_at(const xml_source *source, size_t offset)
{
    size_t line = source->lines_before + 1;
    for (size_t i = 0; i < offset; i++)
        line += source->text[i] == '\n';
    return line;
}

static void refuse(pass *p, const char *what, int limit, const char *unit)
{
    if (!p->doc->refused)
        error_fill(p->doc->err, ERROR_TOO_LARGE, "body", "the XML %s more than %d %s", what, limit,
                   unit);
    p->doc->refused = true;
}

static bool is_over(const pass *p)
{
    return p->damaged || p->doc->refused;
}

/* Whether there is room for `size` more bytes. */
static bool hold(pass *p, size_t size)
{
    p->held += size;
    if (p->held > XML_MAX_RECORD && !p->record)
        refuse(p, "has, outside its records,", XML_MAX_RECORD >> 20, "MiB");
    p->overfull = p->held > XML_MAX_RECORD;
    return !p->overfull;
}

static void on_text(void *context, const xmlChar *text, int size)
{
    pass *p = context;
    bool between_records = !p->record && (p->open == p->root || (p->open && p->open->first));
    if (!is_over(p) && !p->skipped && !between_records && hold(p, size))
        buffer_append(&p->characters, text, size);
}

static char *copy_attributes(pass *p, const xmlChar **attributes, int count)
{
    buffer all = {0};
    for (int i = 0; i < count; i++, attributes += 5) {
        buffer_append(&all, attributes[0], strlen((const char *)attributes[0]) + 1);
        buffer_append(&all, attributes[3], attributes[4] - attributes[3]);
        buffer_append(&all, "", 1);
    }
    char *copy = count ? mem_copy(all.data, all.size) : NULL;
    p->held += all.size;
    buffer_free(&all);
    return copy;
}

static void begin_record(pass *p, xml_node *node)
{
    const char *text = p->doc->source->text, *tag = memrchr(text, '<', position(p));
    size_t start = tag ? tag - text : 0;
    if (!p->doc->head)
        p->doc->head = start;
    p->doc->passed = start + 1;
    p->record = node;
    p->held_outside = p->held;
}

static void attach(xml_node *node)
{
    xml_node *parent = node->parent;
    *(parent->last ? &parent->last->next : &parent->first) = node;
    parent->last = node;
}

/* Markup within text keeps its lines apart. */
static void break_line(pass *p, const char *name)
{
    static const char *const blocks[] = {"br", "p", "div", "li", "tr", "td"};
    if (text_index(name, blocks, COUNT_OF(blocks)) >= 0)
        on_text(p, (const xmlChar *)"\n", 1);
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *space, int spaces, const xmlChar **declared, int count,
                     int defaulted, const xmlChar **attributes)
{
    (void)prefix, (void)declared, (void)defaulted;
    pass *p = context;
    const xml_handler *handler = p->doc->handler;
    if (++p->depth > XML_MAX_DEPTH)
        refuse(p, "is nested", XML_MAX_DEPTH, "elements deep");
    if (count + spaces > XML_MAX_ATTRIBUTES)
        refuse(p, "has an element with", XML_MAX_ATTRIBUTES, "attributes");
    if (is_over(p))
        return;
    xml_node made = {.name = (const char *)name,
                     .space = space ? (const char *)space : "",
                     .parent = p->open,
                     .characters = &p->characters,
                     .start = p->characters.size};
    if (p->skipped || p->overfull || (p->open && handler->is_unused && handler->is_unused(&made))) {
        p->skipped++;
        return;
    }
    xml_node *node = p->open = mem_copy(&made, sizeof made);
    if (!p->record && handler->is_record(node))
        begin_record(p, node);
    else if (node->parent)
        attach(node);
    if (!node->parent && node != p->record)
        p->root = node;
    node->attributes = copy_attributes(p, attributes, count);
    hold(p, sizeof made);
    break_line(p, node->name);
}

static void end_record(pass *p)
{
    const xml_handler *handler = p->doc->handler;
    if (p->overfull) {
        sc_error cause;
        error_fill(&cause, ERROR_TOO_LARGE, "body",
                   "the <%s> that ends at line %zu holds more than %d MiB", p->record->name,
                   line_at(p->doc->source, position(p)), XML_MAX_RECORD >> 20);
        handler->lose(handler->context, &cause);
    } else if (!handler->take(handler->context, p->record, p->doc->err)) {
        p->doc->refused = true;
    }
    p->doc->passed = position(p);
    p->characters.size = p->record->start;
    p->held = p->held_outside;
    p->overfull = false;
    xml_node_free(p->record);
    p->record = NULL;
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *space)
{
    (void)prefix, (void)space;
    pass *p = context;
    p->depth--;
    if (is_over(p))
        return;
    if (p->skipped) {
        p->skipped--;
        return;
    }
    xml_node *node = p->open;
    node->end = p->characters.size;
    if (!xml_is(node, "br"))
        break_line(p, (const char *)name);
    p->open = node->parent;
    if (node == p->record)
        end_record(p);
}

static void on_error(void *context, xmlErrorPtr error)
{
    pass *p = context;
    if (error->level != XML_ERR_FATAL || is_over(p))
        return;
    p->damaged = true;
    p->damage_at = position(p);
    bool cut = error->code == XML_ERR_DOCUMENT_END && p->depth;
    text_copy(p->damage, sizeof p->damage,
              cut || !error->message ? "it ends before its elements do" : error->message);
    p->damage[strcspn(p->damage, "\n")] = '\0';
    text_make_printable(p->damage);
}

static void feed(pass *p, size_t from, size_t to)
{
    for (; from < to && !is_over(p); from += CHUNK) {
        xmlParseChunk(p->parser, p->doc->source->text + from, to - from < CHUNK ? to - from : CHUNK,
                      0);
        const xmlParserInput *input = p->parser->input;
        if (p->parser->instate == XML_PARSER_START_TAG && input->end - input->cur > XML_MAX_TAG)
            refuse(p, "has a tag of", XML_MAX_TAG >> 10, "KiB");
        if (xmlDictSize(p->parser->dict) > XML_MAX_NAMES)
            refuse(p, "uses", XML_MAX_NAMES, "different names");
    }
}

/* Where the next tag like the first record's starts, or 0. */
static size_t next_record(const document *doc, size_t from)
{
    const char *text = doc->source->text, *end = text + doc->source->size, *tag = text + doc->head;
    size_t length = 1;
    while (tag + length < end && !isspace((uint8_t)tag[length]) && !strchr("/>", tag[length]))
        length++;
    for (const char *at = text + from; doc->head && at < end; at++) {
        at = memmem(at, end - at, tag, length);
        if (!at || at + length == end)
            break;
        if (at[length] == '>' || isspace((uint8_t)at[length]))
            return at - text;
    }
    return 0;
}

static void report_damage(const pass *p, bool last)
{
    document *doc = p->doc;
    sc_error cause;
    error_fill(&cause, ERROR_INVALID, "body", "the XML is damaged or cut at line %zu: %s%s",
               line_at(doc->source, p->damage_at), p->damage,
               last ? "; there is so much damage that the rest was not read" : "");
    doc->handler->lose(doc->handler->context, &cause);
    size_t from = p->record || p->damage_at < doc->passed ? doc->passed : p->damage_at;
    doc->resume = last ? 0 : next_record(doc, from > doc->resume ? from : doc->resume + 1);
}

/* Reads to the end or to the next damage. True if there is more to read. */
static bool read_on(document *doc, bool last)
{
    xmlSAXHandler events = {.initialized = XML_SAX2_MAGIC,
                            .startElementNs = on_start,
                            .endElementNs = on_end,
                            .characters = on_text,
                            .ignorableWhitespace = on_text,
                            .cdataBlock = on_text,
                            .serror = on_error};
    pass p = {.doc = doc};
    p.parser = xmlCreatePushParserCtxt(&events, &p, NULL, 0, NULL);
    if (!p.parser)
        abort();
    /* Without a DTD, the only entities are XML's own five. */
    xmlCtxtUseOptions(p.parser, XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_IGNORE_ENC);
    if (doc->resume)
        feed(&p, 0, doc->head);
    feed(&p, doc->resume, doc->source->size);
    if (!is_over(&p))
        xmlParseChunk(p.parser, NULL, 0, 1);
    bool damaged = p.damaged && !doc->refused;
    if (damaged)
        report_damage(&p, last);
    xml_node_free(p.record);
    xml_node_free(p.root);
    buffer_free(&p.characters);
    xmlFreeParserCtxt(p.parser);
    return damaged && doc->resume;
}

bool xml_read(const xml_source *source, const xml_handler *handler, sc_error *err)
{
    static pthread_once_t prepared = PTHREAD_ONCE_INIT;
    pthread_once(&prepared, xmlInitParser);
    if (source->has_dtd)
        return error_set(err, ERROR_INVALID, "body",
                         "the XML has a DTD (<!DOCTYPE ...>), which is not allowed");
    if (source->too_large)
        return error_set(err, ERROR_TOO_LARGE, "body", "the XML is more than %d MiB as UTF-8",
                         XML_MAX_SOURCE >> 20);
    document doc = {.source = source, .handler = handler, .err = err};
    for (int damage = 0; read_on(&doc, damage == XML_MAX_DAMAGE);)
        damage++;
    return !doc.refused;
}
