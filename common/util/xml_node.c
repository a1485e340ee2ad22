#include "common/util/xml_node.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"

bool xml_is(const xml_node *node, const char *name)
{
    return node && strcasecmp(node->name, name) == 0;
}

static xml_node *first_from(xml_node *node, const char *name)
{
    while (node && name && !xml_is(node, name))
        node = node->next;
    return node;
}

xml_node *xml_child(const xml_node *parent, const char *name)
{
    return parent ? first_from(parent->first, name) : NULL;
}

xml_node *xml_next(const xml_node *node, const char *name)
{
    return node ? first_from(node->next, name) : NULL;
}

xml_node *xml_find(const xml_node *top, const char *name)
{
    for (xml_node *child = xml_child(top, NULL); child; child = child->next) {
        xml_node *found = xml_is(child, name) ? child : xml_find(child, name);
        if (found)
            return found;
    }
    return NULL;
}

const char *xml_text(xml_node *node)
{
    if (!node || node->end <= node->start)
        return "";
    if (!node->text) {
        const uint8_t *all = node->characters->data;
        size_t start = node->start, end = node->end;
        while (start < end && isspace(all[start]))
            start++;
        while (start < end && isspace(all[end - 1]))
            end--;
        node->text = mem_copy(all + start, end - start);
    }
    return node->text;
}

const char *xml_field(const xml_node *parent, const char *name)
{
    return xml_text(xml_child(parent, name));
}

const char *xml_attribute(const xml_node *node, const char *name)
{
    for (const char *at = node ? node->attributes : NULL; at && *at;) {
        const char *value = at + strlen(at) + 1;
        if (strcasecmp(at, name) == 0)
            return value;
        at = value + strlen(value) + 1;
    }
    return "";
}

bool xml_is_garbled(const xml_node *node)
{
    return node && node->end > node->start &&
           memmem(node->characters->data + node->start, node->end - node->start, "\xEF\xBF\xBD", 3);
}

void xml_node_free(xml_node *node)
{
    if (!node)
        return;
    for (xml_node *child = node->first, *next; child; child = next) {
        next = child->next;
        xml_node_free(child);
    }
    free(node->attributes);
    free(node->text);
    free(node);
}
