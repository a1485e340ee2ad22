#include "common/util/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/util/mem.h"
#include "common/util/text.h"

static const char *const KIND_NAMES[] = {
    [ERROR_NONE] = "none",
    [ERROR_INVALID] = "invalid",
    [ERROR_UNPROCESSABLE] = "unprocessable",
    [ERROR_TOO_LARGE] = "too_large",
    [ERROR_NOT_FOUND] = "not_found",
    [ERROR_CONFLICT] = "conflict",
    [ERROR_FORBIDDEN] = "forbidden",
    [ERROR_UNAVAILABLE] = "unavailable",
    [ERROR_INTERNAL] = "internal",
};

void error_fill(sc_error *err, error_kind kind, const char *field, const char *format, ...)
{
    if (!err)
        return;
    /* Built aside, because the arguments may point into `err` when a caller adds context. */
    sc_error made = {.kind = kind};
    va_list args;
    va_start(args, format);
    vsnprintf(made.text, sizeof made.text, format, args);
    va_end(args);
    text_copy(made.field, sizeof made.field, field ? field : "");
    text_make_printable(made.text);
    text_make_printable(made.field);
    *err = made;
}

const char *error_kind_name(error_kind kind)
{
    return KIND_NAMES[kind];
}

error_kind error_kind_parse(const char *name)
{
    int index = text_index(name, KIND_NAMES, COUNT_OF(KIND_NAMES));
    return index < 0 ? ERROR_INTERNAL : (error_kind)index;
}
