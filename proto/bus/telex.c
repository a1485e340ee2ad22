#include "proto/bus/telex.h"

#include <string.h>

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

bool bus_telex_check(const json_t *changes, const char *const *names, sc_error *err)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)changes, name, value) {
        if (!is_among(name, names))
            return error_set(err, ERROR_INVALID, name, "this request has no member \"%s\"", name);
        bool flag = strcmp(name, "keep_open") == 0;
        if (!json_is_null(value) && !(flag ? json_is_boolean(value) : json_is_string(value)))
            return error_set(err, ERROR_INVALID, name, "\"%s\" must be %s", name,
                             flag ? "true or false" : "text, in quotes");
    }
    return true;
}
