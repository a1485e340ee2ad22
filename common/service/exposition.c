#include "common/service/exposition.h"

#include <string.h>

#include "common/util/mem.h"

/* A family's samples must stand together, so they are gathered as {name: [line]} first. */
static void gather(json_t *families, const char *service, const json_t *metrics)
{
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)metrics, key, value) {
        size_t length = strcspn(key, "{");
        if (!json_object_getn(families, key, length))
            json_object_setn_new(families, key, length, json_array());
        json_array_append_new(json_object_getn(families, key, length),
                              json_sprintf("{service=\"%s\"%s%s %.15g", service,
                                           key[length] ? "," : "}", key + length + !!key[length],
                                           json_number_value(value)));
    }
}

void exposition_write(const json_t *services, const char *prefix, buffer *out)
{
    json_t *families = json_object(), *each, *line;
    const char *name;
    json_object_foreach ((json_t *)services, name, each)
        gather(families, name, each);
    json_object_foreach (families, name, each) {
        const char *last = strrchr(name, '_');
        buffer_printf(out, "# TYPE %s%s %s\n", prefix, name,
                      last && strcmp(last, "_total") == 0 ? "counter" : "gauge");
        size_t index;
        json_array_foreach (each, index, line)
            buffer_printf(out, "%s%s%s\n", prefix, name, json_string_value(line));
    }
    json_decref(families);
}
