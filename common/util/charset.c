#include "common/util/charset.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"

static const struct {
    const char *mark;
    size_t size;
    const char *encoding;
} MARKS[] = {
    {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"}, {"\xEF\xBB\xBF", 3, "UTF-8"},
    {"\xFF\xFE", 2, "UTF-16LE"},     {"\xFE\xFF", 2, "UTF-16BE"},
};

/* Names the encoding, and says how many bytes its mark takes. */
static const char *detect(const uint8_t *data, size_t size, size_t *mark_size)
{
    for (size_t i = 0; i < COUNT_OF(MARKS); i++) {
        *mark_size = MARKS[i].size;
        if (size >= *mark_size && memcmp(data, MARKS[i].mark, *mark_size) == 0)
            return MARKS[i].encoding;
    }
    *mark_size = 0;
    /* Mostly Latin text in UTF-16 has a zero in every other byte. */
    size_t zeros[2] = {0}, sampled = size < 512 ? size : 512;
    for (size_t i = 0; i < sampled; i++)
        zeros[i % 2] += data[i] == 0;
    for (int side = 0; side < 2; side++)
        if (size % 2 == 0 && zeros[side] > sampled / 4 && !zeros[!side])
            return side ? "UTF-16LE" : "UTF-16BE";
    return text_is_utf8((const char *)data, size) ? "UTF-8" : "WINDOWS-1252";
}

static bool convert(const char *encoding, const uint8_t *data, size_t size, buffer *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)data;
    bool ok = true;
    while (ok && size) {
        size_t room = size + 16, left = room;
        char *to = (char *)buffer_reserve(out, room);
        ok = iconv(converter, &in, &size, &to, &left) != (size_t)-1 || errno == E2BIG;
        out->size += room - left;
    }
    iconv_close(converter);
    return ok;
}

/* Rewrites the line ends in place; returns the new size. */
static size_t unify_line_ends(uint8_t *text, size_t size)
{
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        bool carriage = text[i] == '\r';
        bool before_feed = (i + 1 < size && text[i + 1] == '\n') ||
                           (i + 2 < size && text[i + 1] == '\r' && text[i + 2] == '\n');
        if (!carriage || !before_feed)
            text[kept++] = carriage ? '\n' : text[i];
    }
    return kept;
}

bool charset_decode(const void *data, size_t size, buffer *out, sc_error *err)
{
    size_t start = out->size, mark_size;
    buffer_reserve(out, 0);
    if (!size)
        return true;
    const char *encoding = detect(data, size, &mark_size);
    bool ok = convert(encoding, (const uint8_t *)data + mark_size, size - mark_size, out) &&
              !memchr(out->data + start, 0, out->size - start);
    out->size = start + (ok ? unify_line_ends(out->data + start, out->size - start) : 0);
    out->data[out->size] = '\0';
    return ok || error_set(err, ERROR_INVALID, NULL,
                           "it is not text in UTF-8, UTF-16, UTF-32 or Windows-1252");
}
