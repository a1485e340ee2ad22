/* Tells the XML formats apart, and hands their records to their readers. */
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/xml.h"
#include "proto/msi/readers.h"
#include "proto/msi/xml/records.h"

enum {
    LIST_ITEM_WEIGHT = 80
};

static bool is_root(const xml_node *node)
{
    return !node->parent;
}

static bool is_alert(const xml_node *node)
{
    return xml_is(node, "alert");
}

static bool is_entry(const xml_node *node)
{
    return xml_is(node, "entry") || xml_is(node, "item");
}

static bool is_roots_child(const xml_node *node)
{
    return node->parent && is_root(node->parent);
}

/* The parts of CAP that can be large and say nothing to a ship. */
static bool is_attachment(const xml_node *node)
{
    static const char *const names[] = {"resource", "Signature", "parameter", "geocode"};
    return text_index(node->name, names, COUNT_OF(names)) >= 0;
}

typedef struct {
    const char *root;
    const char *space; /* part of a namespace that the root declares; "" for any */
    const char *child; /* without any namespace, the sign that it is this format all the same */
    bool (*is_record)(const xml_node *node);
    bool (*read)(msi_xml_file *file, xml_node *record, sc_error *err);
} layout;

static const layout LAYOUTS[] = {
    {"alert", "emergency:cap", "<msgType>", is_root, msi_cap_read},
    {"alert", "incident.com/cap", NULL, is_root, msi_cap_read},
    {"alerts", "emergency:cap", "emergency:cap", is_alert, msi_cap_read},
    {"EDXLDistribution", "EDXL:DE", NULL, is_alert, msi_cap_read},
    {"feed", "/Atom", "<entry>", is_entry, msi_feed_read},
    {"rss", "", NULL, is_entry, msi_feed_read},
    {"RDF", "purl.org/rss", NULL, is_entry, msi_feed_read},
    {"smaps", "", NULL, is_roots_child, msi_nga_read},
    {"broadcast-warn", "", NULL, is_roots_child, msi_nga_read},
    {"Dataset", "/S124", NULL, is_root, msi_s124_read},
    {"Dataset", "/S-124", NULL, is_root, msi_s124_read},
    {"NavigationalWarningFeaturePart", "/S124", NULL, is_root, msi_s124_read},
};

typedef struct {
    msi_xml_file file;
    const layout *layout;
    size_t records, text_size;
    sc_error first_loss;
} reading;

static const layout *find_layout(const xml_source *source)
{
    for (const layout *each = LAYOUTS; each < LAYOUTS + COUNT_OF(LAYOUTS); each++) {
        if (strcasecmp(source->root, each->root) != 0)
            continue;
        /* A file that is cut within its first tag is known by the name alone. */
        if (xml_source_declares(source, each->space) || source->text[source->tag_size - 1] != '>')
            return each;
        if (each->child && !xml_source_declares(source, "xmlns=") &&
            memmem(source->text, source->size, each->child, strlen(each->child)))
            return each;
    }
    return NULL;
}

static void lose(void *context, const sc_error *cause)
{
    reading *r = context;
    if (!r->first_loss.kind)
        r->first_loss = *cause;
    msi_batch_problem(r->file.batch, "%s", cause->text);
}

static bool same(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool last_is_repeat(const msi_batch *batch)
{
    const msi_message *last = batch->messages[batch->count - 1];
    for (size_t i = 0; i + 1 < batch->count; i++) {
        const msi_message *other = batch->messages[i];
        if (other->issued == last->issued && other->valid_until == last->valid_until &&
            same(other->id, last->id) && same(other->issuer, last->issuer) &&
            same(other->text, last->text) && same(other->not_real, last->not_real) &&
            (last->text || same(other->link, last->link)) &&
            (other->geometry == last->geometry || json_equal(other->geometry, last->geometry)))
            return true;
    }
    return false;
}

/* About the memory that the strings within a value take. */
static size_t weight_of(json_t *value)
{
    size_t weight = json_string_length(value), index;
    const char *key;
    json_t *each;
    json_array_foreach (value, index, each)
        weight += LIST_ITEM_WEIGHT + weight_of(each);
    json_object_foreach (value, key, each)
        weight += weight_of(each);
    return weight;
}

static bool read_record(reading *r, xml_node *record, sc_error *err)
{
    msi_batch *batch = r->file.batch;
    size_t first = batch->count;
    if (!r->layout->read(&r->file, record, err))
        return false;
    for (size_t i = first; i < batch->count; i++) {
        msi_message *message = batch->messages[i];
        size_t size = message->text ? strlen(message->text) : 0;
        if (size > MSI_XML_MAX_TEXT)
            return error_set(err, ERROR_TOO_LARGE, "body", "its text is more than %d KiB",
                             MSI_XML_MAX_TEXT >> 10);
        r->text_size += size + (message->link ? strlen(message->link) : 0) +
                        weight_of(message->cancels) + weight_of(message->warnings) +
                        weight_of(message->details);
        if (xml_is_garbled(record))
            msi_message_warn(message, "some of its characters could not be decoded");
    }
    if (batch->count == first + 1 && last_is_repeat(batch))
        msi_batch_drop_last(batch);
    return true;
}

static bool take(void *context, xml_node *record, sc_error *err)
{
    reading *r = context;
    size_t before = r->file.batch->count;
    if (++r->records > MSI_MAX_MESSAGES)
        return error_set(err, ERROR_TOO_LARGE, "body", "the file holds more than %d messages",
                         MSI_MAX_MESSAGES);
    sc_error cause, placed;
    if (!read_record(r, record, &cause)) {
        while (r->file.batch->count > before)
            msi_batch_drop_last(r->file.batch);
        error_fill(&placed, cause.kind, "body", "%s %zu: %s", record->name, r->records, cause.text);
        lose(r, is_root(record) ? &cause : &placed);
    }
    return r->text_size <= MSI_XML_MAX_ALL_TEXT ||
           error_set(err, ERROR_TOO_LARGE, "body",
                     "the file holds more than %d MiB of text, links and references",
                     MSI_XML_MAX_ALL_TEXT >> 20);
}

static bool read_source(const xml_source *source, reading *r, sc_error *err)
{
    xml_handler handler = {r->layout->is_record, is_attachment, take, lose, r};
    if (!xml_read(source, &handler, err))
        return false;
    return r->file.batch->count || !r->first_loss.kind ||
           error_set(err, r->first_loss.kind, "body", "%s", r->first_loss.text);
}

msi_verdict msi_read_xml(const void *data, size_t size, const msi_options *options,
                         msi_batch *batch, sc_error *err)
{
    xml_source source;
    reading r = {.file = {.options = options, .batch = batch}};
    msi_verdict verdict = MSI_NOT_MINE;
    if (xml_source_open(&source, data, size) && (r.layout = find_layout(&source)))
        verdict = read_source(&source, &r, err) ? MSI_READ : MSI_REFUSED;
    xml_source_close(&source);
    if (verdict == MSI_REFUSED)
        msi_batch_free(batch);
    return verdict;
}
