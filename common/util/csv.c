#include "common/util/csv.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"

/* Some spreadsheets skip white space before they look for a formula. */
static bool needs_apostrophe(const char *text)
{
    char first = text[strspn(text, " \t\r\n")];
    return (first && strchr("=+-@", first)) || (*text && strchr("'\t\r", *text));
}

static void add_cell(buffer *out, const char *text, bool defused)
{
    /* Where a semicolon or a tab separates cells, what follows one must not start a new cell. */
    bool quoted = strpbrk(text, ",\"\r\n;\t") != NULL;
    buffer_printf(out, "%s%s", quoted ? "\"" : "", defused ? "'" : "");
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        buffer_append(out, text, (size_t)(quote - text) + 1);
        buffer_append(out, "\"", 1);
    }
    buffer_printf(out, "%s%s", text, quoted ? "\"" : "");
}

static void add_value(buffer *out, const json_t *value)
{
    if (json_is_string(value)) {
        add_cell(out, json_string_value(value), needs_apostrophe(json_string_value(value)));
    } else if (value && !json_is_null(value)) {
        char *text = json_compact(value);
        add_cell(out, text, false);
        free(text);
    }
}

void csv_heading(buffer *out, const char *const *columns)
{
    for (; *columns; columns++) {
        add_cell(out, *columns, needs_apostrophe(*columns));
        buffer_printf(out, "%s", columns[1] ? "," : "\r\n");
    }
}

void csv_row(buffer *out, const json_t *row, const char *const *columns)
{
    for (; *columns; columns++) {
        add_value(out, json_object_get(row, *columns));
        buffer_printf(out, "%s", columns[1] ? "," : "\r\n");
    }
}
