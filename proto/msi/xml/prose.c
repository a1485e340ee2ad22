#include <ctype.h>
#include <libxml/HTMLparser.h>
#include <libxml/parserInternals.h>
#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/xml/fields.h"

/* The length of the HTML tag at `at`, or 0. Only well-known tags count, and only with nothing or
 * attributes after the name, so that "visibility <1 NM" and "<a mile or so>" stay as they are. */
static size_t tag_length(const char *at, char *stands_for)
{
    static const char *const names[] = {"br", "p",  "div",    "li",  "tr",   "ul",    "ol",  "h1",
                                        "h2", "h3", "table",  "td",  "th",   "b",     "i",   "u",
                                        "a",  "em", "strong", "pre", "span", "tbody", "font"};
    const char *name = at + 1 + (at[1] == '/');
    char word[8] = "";
    size_t length = 0;
    for (; length < sizeof word - 1 && isalnum((uint8_t)name[length]); length++)
        word[length] = name[length];
    int index = text_index(word, names, COUNT_OF(names));
    const char *rest = name + length, *end = rest + strcspn(rest, "<>");
    if (index < 0 || *end != '>')
        return 0;
    if (rest + strspn(rest, " /") != end && !(*rest == ' ' && memmem(rest, end - rest, "=\"", 2)))
        return 0;
    *stands_for = index <= 10 ? '\n' : index <= 12 ? ' ' : '\0';
    return end + 1 - at;
}

/* The length of the entity at `at`, or 0. */
static size_t entity_length(const char *at, char character[5])
{
    char name[12] = "";
    size_t length = 0;
    for (; length < sizeof name - 1 && (isalnum((uint8_t)at[1 + length]) || at[1 + length] == '#');
         length++)
        name[length] = at[1 + length];
    if (at[1 + length] != ';')
        return 0;
    const htmlEntityDesc *entity = name[0] == '#' ? NULL : htmlEntityLookup((xmlChar *)name);
    long code = entity ? entity->value : 0;
    if (name[0] == '#')
        code = name[1] == 'x' ? strtol(name + 2, NULL, 16) : strtol(name + 1, NULL, 10);
    if (code < ' ' || code >= 0xD800)
        return 0;
    character[xmlCopyCharMultiByte((xmlChar *)character, code == 0xA0 ? ' ' : code)] = '\0';
    return length + 2;
}

void msi_xml_put_prose(buffer *out, const char *text)
{
    size_t start = out->size, line_ends = 0;
    bool space = false;
    while (*text) {
        char piece[5] = {*text};
        size_t length = *text == '<'   ? tag_length(text, piece)
                        : *text == '&' ? entity_length(text, piece)
                                       : 0;
        if (strncmp(text, "\xC2\xA0", 2) == 0) { /* a no-break space */
            piece[0] = ' ';
            length = 2;
        }
        text += length ? length : 1;
        if (piece[0] == '\n') {
            line_ends += !length || !line_ends;
        } else if (isspace((uint8_t)piece[0])) {
            space = true;
        } else if (piece[0]) {
            if (out->size > start)
                buffer_append(out, line_ends ? "\n\n" : " ",
                              line_ends ? 1 + (line_ends > 1) : space);
            buffer_append(out, piece, strlen(piece));
            line_ends = space = false;
        }
    }
    if (out->size > start)
        buffer_append(out, "\n", 1);
}

void msi_xml_set_text(msi_message *message, buffer *text)
{
    while (text->size && text->data[text->size - 1] == '\n')
        text->size--;
    free(message->text);
    message->text = mem_copy(buffer_text(text), text->size);
    message->rendered = true;
    buffer_free(text);
}

void msi_xml_detail(msi_message *message, const char *key, const char *text)
{
    char *line = NULL;
    msi_message_label(&line, text);
    if (line)
        json_object_set_new(message->details, key, json_string(line));
    free(line);
}

void msi_xml_add_name(json_t *names, const char *name)
{
    char *line = NULL;
    msi_message_label(&line, name);
    if (line)
        msi_names_add(names, line);
    free(line);
}
