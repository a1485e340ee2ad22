/* The entries of Atom (RFC 4287) and RSS indexes of alerts. */
#include <libxml/uri.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/xml/fields.h"
#include "proto/msi/xml/records.h"

enum {
    MAX_LINK = 2048
};

/* Indexes whose entries have an address for an id, from which the alert's identifier follows. */
static const struct {
    const char *before, *prefix, *sender;
} ID_RULES[] = {
    {"/wwacapget.php?x=", "NOAA-NWS-ALERTS-", "w-nws.webmaster@noaa.gov"},
    {"//api.weather.gov/alerts/", "", "w-nws.webmaster@noaa.gov"},
};

static const char *either(const xml_node *entry, const char *first, const char *second)
{
    const char *text = xml_field(entry, first);
    return text[0] ? text : xml_field(entry, second);
}

static const char *address_of(xml_node *link)
{
    const char *address = xml_attribute(link, xml_is(link, "enclosure") ? "url" : "href");
    return address[0] ? address : xml_text(link);
}

/* How likely an element is to lead to the alert; 0 if it is no link to it at all. */
static int link_score(xml_node *link)
{
    if ((!xml_is(link, "link") && !xml_is(link, "enclosure")) || !address_of(link)[0])
        return 0;
    const char *type = xml_attribute(link, "type"), *relation = xml_attribute(link, "rel");
    const char *ending = strrchr(address_of(link), '.');
    if (strcasestr(type, "cap+xml") || strcasestr(type, "common-alerting-protocol"))
        return 5;
    if (ending && strcasecmp(ending, ".cap") == 0)
        return 4;
    if (xml_is(link, "enclosure") || (relation[0] && strcmp(relation, "alternate") != 0))
        return strstr(type, "/xml") ? 3 : 0;
    return strcasestr(type, "html") ? 1 : 2;
}

/* Applies each xml:base from the link outwards, as long as the address is relative. */
static char *resolve(xml_node *link)
{
    char *copy = mem_strdup(address_of(link)), *address = mem_strdup(text_trim(copy));
    free(copy);
    for (const xml_node *node = link; node; node = node->parent) {
        const char *base = xml_attribute(node, "base");
        xmlChar *whole = base[0] ? xmlBuildURI((xmlChar *)address, (const xmlChar *)base) : NULL;
        if (whole) {
            free(address);
            address = mem_strdup((char *)whole);
            xmlFree(whole);
        }
    }
    return address;
}

static bool read_link(xml_node *entry, msi_message *message, sc_error *err)
{
    xml_node *best = NULL, *guid = xml_child(entry, "guid");
    int best_score = 0;
    xml_each (child, entry, NULL) {
        int score = link_score(child);
        best = score > best_score ? child : best;
        best_score = score > best_score ? score : best_score;
    }
    if (!best && strncmp(xml_text(guid), "http", 4) == 0 &&
        strcmp(xml_attribute(guid, "isPermaLink"), "false") != 0)
        best = guid;
    message->link = best ? resolve(best) : NULL;
    return !best || (strlen(message->link) <= MAX_LINK && text_is_printable(message->link)) ||
           error_set(err, ERROR_INVALID, "body",
                     "its link has control characters or is longer than %d bytes", MAX_LINK);
}

static void read_identity(const xml_node *entry, msi_message *message)
{
    const char *id = either(entry, "id", "guid");
    const char *author = xml_field(xml_child(entry, "author"), "name");
    msi_message_label(&message->id, id[0] ? id : message->link);
    if (strchr(author, '@'))
        msi_message_label(&message->issuer, author);
    for (size_t i = 0; i < COUNT_OF(ID_RULES); i++) {
        const char *found = strstr(id, ID_RULES[i].before);
        if (!found)
            continue;
        char *name = mem_printf("%s%s", ID_RULES[i].prefix, found + strlen(ID_RULES[i].before));
        msi_message_label(&message->id, name);
        msi_message_label(&message->issuer, ID_RULES[i].sender);
        free(name);
    }
    static const char *const times[] = {"updated", "published", "pubDate", "date"};
    for (size_t i = 0; i < COUNT_OF(times) && !message->issued; i++)
        message->issued = msi_xml_time(entry, times[i], message);
    msi_message_label(&message->subject, xml_field(entry, "title"));
}

static bool has_cap_fields(const xml_node *entry)
{
    xml_each (child, entry, NULL)
        if (strstr(child->space, "emergency:cap") && xml_text(child)[0])
            return true;
    return false;
}

static const char *summary_of(const xml_node *entry)
{
    const char *description = xml_field(entry, "description");
    return description[0] ? description : either(entry, "summary", "content");
}

bool msi_feed_read(msi_xml_file *file, xml_node *entry, sc_error *err)
{
    xml_node *alert = xml_find(entry, "alert");
    if (alert && (strstr(alert->space, "emergency:cap") || xml_child(alert, "identifier")))
        return msi_cap_read(file, alert, err) &&
               read_link(entry, file->batch->messages[file->batch->count - 1], err);
    bool inline_fields = has_cap_fields(entry);
    if (!xml_field(entry, "event")[0] &&
        strcasestr(xml_field(entry, "title"), "There are no active watches"))
        return true;
    msi_message *message = msi_batch_add(file->batch, "cap", err);
    if (!message || !read_link(entry, message, err))
        return false;
    read_identity(entry, message);
    if (inline_fields)
        msi_cap_read_inline(file, entry, summary_of(entry), message);
    return inline_fields || message->link ||
           error_set(err, ERROR_INVALID, "body", "it has neither a link nor an alert");
}
