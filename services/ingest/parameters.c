#include "services/ingest/parameters.h"

#include <string.h>

#include "common/util/buffer.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    LABEL_LIMIT = 255
};

static size_t count_of(const char *const *names)
{
    size_t count = 0;
    while (names[count])
        count++;
    return count;
}

/* Fails with "WHAT A, B or C, not "TEXT"". */
static bool refuse_other(const char *field, const char *what, const char *const *names,
                         const char *text, sc_error *err)
{
    buffer list = {0};
    for (size_t i = 0; names[i]; i++)
        buffer_printf(&list, "%s%s", !i ? "" : names[i + 1] ? ", " : " or ", names[i]);
    error_fill(err, ERROR_INVALID, field, "the %s must be %s, not \"%s\"", what, buffer_text(&list),
               text);
    buffer_free(&list);
    return false;
}

bool parameter_label(const json_t *body, const char *field, const char **label, sc_error *err)
{
    *label = json_text(body, field);
    if (strlen(*label) > LABEL_LIMIT)
        return error_set(err, ERROR_INVALID, field, "the %s has %zu bytes; the limit is %d", field,
                         strlen(*label), LABEL_LIMIT);
    return text_is_printable(*label) ||
           error_set(err, ERROR_INVALID, field, "the %s must not hold control characters", field);
}

bool parameter_duration(const json_t *body, const char *field, int64_t shortest, int64_t *duration,
                        sc_error *err)
{
    const char *text = json_text(body, field);
    if (!text[0] || (utc_parse_duration(text, duration) && *duration >= shortest &&
                     *duration <= PARAMETER_LONGEST && *duration % NS_PER_S == 0))
        return true;
    return error_set(err, ERROR_INVALID, field,
                     "%s must be whole seconds, or a duration like 90m, 12h or 7d, from %s to %s, "
                     "not \"%s\"",
                     field, utc_format_duration(shortest).text,
                     utc_format_duration(PARAMETER_LONGEST).text, text);
}

bool parameter_time(const json_t *body, const char *field, int64_t *time, sc_error *err)
{
    const char *text = json_text(body, field);
    return !text[0] || utc_parse(text, time) ||
           error_set(err, ERROR_INVALID, field,
                     "%s must be a time like 2026-01-31T18:00:00Z, not \"%s\"", field, text);
}

bool parameter_flag(const json_t *body, const char *field, bool *flag, sc_error *err)
{
    static const char *const SPELLINGS[] = {"no", "yes", "false", "true", "0", "1", "off", "on"};
    const char *text = json_text(body, field);
    int index = text_index(text, SPELLINGS, COUNT_OF(SPELLINGS));
    if (index >= 0)
        *flag = index % 2;
    return index >= 0 || !text[0] ||
           error_set(err, ERROR_INVALID, field, "%s must be yes or no, not \"%s\"", field, text);
}

bool parameter_choice(const json_t *body, const char *field, const char *const *choices,
                      const char **chosen, sc_error *err)
{
    const char *text = json_text(body, field);
    int index = text_index(text, choices, count_of(choices));
    if (index >= 0)
        *chosen = choices[index];
    return index >= 0 || !text[0] || refuse_other(field, field, choices, text, err);
}

static void append_scalar(buffer *text, const json_t *value)
{
    char *dumped = json_is_string(value) || json_is_null(value) ? NULL : json_compact(value);
    buffer_printf(text, "%s",
                  dumped                ? dumped
                  : json_is_null(value) ? ""
                                        : json_string_value(value));
    free(dumped);
}

json_t *parameters_from_json(const json_t *changes, const char *const *known, sc_error *err)
{
    json_t *parameters = json_object(), *value;
    const char *key;
    json_object_foreach ((json_t *)changes, key, value) {
        int index = text_index(key, known, count_of(known));
        if (index < 0) {
            refuse_other(key, "member", known, key, err);
            json_decref(parameters);
            return NULL;
        }
        buffer text = {0};
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_printf(&text, "%s", i ? "," : "");
            append_scalar(&text, json_array_get(value, i));
        }
        if (!json_is_array(value))
            append_scalar(&text, value);
        json_object_set_new(parameters, known[index], json_string(buffer_text(&text)));
        buffer_free(&text);
    }
    return parameters;
}
