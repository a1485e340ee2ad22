#include "common/util/json.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"

const char *json_text_or(const json_t *object, const char *key, const char *fallback)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : fallback;
}

const char *json_text(const json_t *object, const char *key)
{
    return json_text_or(object, key, "");
}

int64_t json_int(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

double json_double(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

bool json_flag(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_true(value);
}

json_t *json_time(int64_t time)
{
    return time ? json_string(utc_format(time).text) : json_null();
}

json_t *json_rounded(double value, int places)
{
    double scale = pow(10, places);
    return isfinite(value * scale) ? json_real(round(value * scale) / scale + 0.0) : json_null();
}

char *json_compact(const json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    return text ? text : mem_strdup("null");
}

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

bool json_check_members(const json_t *object, const char *const *texts, const char *const *flags,
                        sc_error *err)
{
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)object, name, value) {
        bool flag = is_among(name, flags);
        if (!flag && !is_among(name, texts))
            return error_set(err, ERROR_INVALID, name, "this request has no member \"%s\"", name);
        if (!json_is_null(value) && !(flag ? json_is_boolean(value) : json_is_string(value)))
            return error_set(err, ERROR_INVALID, name, "\"%s\" must be %s", name,
                             flag ? "true or false" : "text, in quotes");
    }
    return true;
}
