#include "proto/nbdp/telex_text.h"

#include <string.h>

#include "proto/nbdp/navtex_text.h"

enum {
    MAX_UTF8_BYTES = 4
};

static bool refuse_length(sc_error *err)
{
    return error_set(err, ERROR_TOO_LARGE, "text",
                     "the text comes to more than %d telegraph characters", TELEX_MAX_TEXT);
}

static void append_without_over(const char *text, buffer *out, json_t *changes)
{
    int count = 0;
    for (const char *over; (over = strstr(text, "+?")); text = over + 1, count++)
        buffer_printf(out, "%.*s+ ", (int)(over - text), text);
    buffer_printf(out, "%s\n", text);
    if (count && changes)
        json_array_append_new(changes, json_pack("{s:s, s:s, s:i, s:b}", "from", "+?", "to", "+ ?",
                                                 "count", count, "lost", false));
}

bool telex_text_prepare(const char *text, buffer *out, json_t *changes, sc_error *err)
{
    if (strlen(text) > (size_t)MAX_UTF8_BYTES * TELEX_MAX_TEXT)
        return refuse_length(err);
    buffer plain = {0};
    size_t start = out->size;
    navtex_text_prepare(text, &plain, changes);
    if (plain.size)
        append_without_over(buffer_text(&plain), out, changes);
    buffer_free(&plain);
    return out->size - start <= TELEX_MAX_TEXT || refuse_length(err);
}
