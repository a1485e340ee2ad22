#include "common/util/xml_source.h"

#include <ctype.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "common/util/text.h"

typedef struct {
    const char *mark;
    size_t mark_size;
    const char *name;
    size_t width, low_byte; /* of one code unit */
} unicode_form;

static const unicode_form FORMS[] = {
    {"\xFF\xFE\0\0", 4, "UTF-32LE", 4, 0}, {"\0\0\xFE\xFF", 4, "UTF-32BE", 4, 3},
    {"\xFF\xFE", 2, "UTF-16LE", 2, 0},     {"\xFE\xFF", 2, "UTF-16BE", 2, 1},
    {"\xEF\xBB\xBF", 3, "UTF-8", 1, 0},
};

static bool begins(const char *at, const char *end, const char *text)
{
    return (size_t)(end - at) >= strlen(text) && strncasecmp(at, text, strlen(text)) == 0;
}

static const char *after(const char *at, const char *end, const char *text)
{
    const char *found = memmem(at, end - at, text, strlen(text));
    return found ? found + strlen(text) : end;
}

static unicode_form find_form(const char *data, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        if (size >= FORMS[i].mark_size && memcmp(data, FORMS[i].mark, FORMS[i].mark_size) == 0)
            return FORMS[i];
    if (size >= 2 && !data[0] != !data[1])
        return (unicode_form){"", 0, data[0] ? "UTF-16LE" : "UTF-16BE", 2, !data[0]};
    return (unicode_form){"", 0, NULL, 1, 0};
}

/* Whether more of the bytes above ASCII make UTF-8 characters than do not. */
static bool is_mostly_utf8(const char *data, size_t size)
{
    size_t good = 0, bad = 0;
    for (size_t i = 0; i < size; i++) {
        uint8_t lead = data[i];
        if (lead < 0x80)
            continue;
        size_t length = 2 + (lead >= 0xE0) + (lead >= 0xF0);
        bool whole = length <= size - i && text_is_utf8(data + i, length);
        good += whole;
        bad += !whole;
        i += whole ? length - 1 : 0;
    }
    return good >= bad;
}

/* For bytes that are not Unicode. Files that declare Latin-1 are in practice Windows-1252. */
static iconv_t open_declared(const char *data, size_t size)
{
    static const char *const stale[] = {"utf-8",  "utf8",       "utf-16", "utf-16le", "utf-16be",
                                        "utf-32", "iso-8859-1", "latin1", "us-ascii", "unicode"};
    char head[256] = "", name[41];
    memcpy(head, data, size < sizeof head ? size : sizeof head - 1);
    const char *key = strcasestr(head, "encoding");
    if (key && sscanf(key + 8, " = %*1[\"']%40[A-Za-z0-9_-]", name) == 1 &&
        text_index(name, stale, COUNT_OF(stale)) < 0) {
        iconv_t converter = iconv_open("UTF-8", name);
        if ((intptr_t)converter != -1)
            return converter;
    }
    return iconv_open("UTF-8", "WINDOWS-1252");
}

static void convert(iconv_t converter, const char *data, size_t size, size_t width, buffer *out)
{
    char *in = (char *)data;
    while (size >= width && out->size <= XML_MAX_SOURCE) {
        /* iconv looks far ahead of the room it has, so it gets the input in pieces. */
        char piece[4 * 1024], *to = piece;
        size_t room = sizeof piece, given = size < 1024 ? size : 1024, left = given;
        iconv(converter, &in, &left, &to, &room);
        buffer_append(out, piece, sizeof piece - room);
        size -= given - left;
        if (left == given) {
            buffer_append(out, "\xEF\xBF\xBD", 3);
            in += width;
            size -= width;
        }
    }
}

/* XML reads CR LF and CR as one line end, but CR CR LF as two. */
static void drop_doubled_returns(buffer *text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text->size; i++)
        if (text->size - i < 3 || memcmp(text->data + i, "\r\r\n", 3) != 0)
            text->data[kept++] = text->data[i];
    text->size = kept;
}

static bool decode(xml_source *source, const char *data, size_t size)
{
    unicode_form form = find_form(data, size);
    size_t first = form.mark_size + form.low_byte;
    while (first < size && isspace((uint8_t)data[first]))
        first += form.width;
    if (first >= size || data[first] != '<')
        return false;
    source->text = data += form.mark_size;
    source->size = size -= form.mark_size;
    if (form.width == 1 && text_is_utf8(data, size) && !memmem(data, size, "\r\r\n", 3))
        return true;
    if (form.width == 1)
        form.name = is_mostly_utf8(data, size) ? "UTF-8" : NULL;
    iconv_t converter = form.name ? iconv_open("UTF-8", form.name) : open_declared(data, size);
    if ((intptr_t)converter == -1)
        return false;
    convert(converter, data, size, form.width, &source->copy);
    iconv_close(converter);
    source->too_large = source->copy.size > XML_MAX_SOURCE;
    drop_doubled_returns(&source->copy);
    source->text = buffer_text(&source->copy);
    source->size = source->copy.size;
    return true;
}

/* Steps over a tag or a declaration, stopping after any of `stops` that is not in quotes. */
static const char *after_markup(const char *at, const char *end, const char *stops)
{
    for (char quote = 0; at < end; at++) {
        if (quote ? *at == quote : *at == '"' || *at == '\'')
            quote = quote ? 0 : *at;
        else if (!quote && *at && strchr(stops, *at))
            return at + 1;
    }
    return end;
}

static const char *find_root(xml_source *source, const char *at, const char *end)
{
    while (at < end) {
        if (isspace((uint8_t)*at) || (source->has_dtd && *at != '<')) {
            at++;
        } else if (begins(at, end, "<?")) {
            at = after(at, end, "?>");
        } else if (begins(at, end, "<!--")) {
            at = after(at, end, "-->");
        } else if (begins(at, end, "<!")) {
            source->has_dtd = true;
            at = after_markup(at, end, "[>");
        } else {
            return *at == '<' ? at : NULL;
        }
    }
    return NULL;
}

bool xml_source_open(xml_source *source, const void *data, size_t size)
{
    *source = (xml_source){0};
    if (!decode(source, data, size))
        return false;
    const char *end = source->text + source->size, *root = find_root(source, source->text, end);
    if (!root)
        return false;
    while ((uint8_t)end[-1] <= ' ')
        end--;
    for (const char *at = source->text; at < root; at++)
        source->lines_before += *at == '\n';
    size_t length = 0;
    for (const char *at = root + 1; at < end && (uint8_t)*at > ' ' && !strchr("/>", *at); at++) {
        if (*at == ':')
            length = 0;
        else if (length < sizeof source->root - 1)
            source->root[length++] = *at;
    }
    source->root[length] = '\0';
    source->too_large |= source->size > XML_MAX_SOURCE;
    source->text = root;
    source->size = end - root;
    source->tag_size = after_markup(root, end, ">") - root;
    return true;
}

bool xml_source_declares(const xml_source *source, const char *text)
{
    return memmem(source->text, source->tag_size, text, strlen(text)) != NULL;
}

void xml_source_close(xml_source *source)
{
    buffer_free(&source->copy);
}
