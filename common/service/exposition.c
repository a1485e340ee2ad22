#include "common/service/exposition.h"

#include <stdbool.h>
#include <string.h>

#include "common/service/metric_list.h"
#include "common/util/mem.h"

/* The entry for the first `length` bytes of a sample's name, or NULL. */
static const metric_entry *entry_of(const char *name, size_t length)
{
    static const char *const PARTS[] = {"_bucket", "_sum", "_count"};
    for (const metric_entry *entry = METRIC_LIST; entry->name; entry++) {
        size_t stem = strlen(entry->name);
        if (stem > length || strncmp(name, entry->name, stem) != 0)
            continue;
        if (stem == length)
            return entry;
        for (size_t i = 0; entry->type == METRIC_HISTOGRAM && i < COUNT_OF(PARTS); i++)
            if (strlen(PARTS[i]) == length - stem &&
                strncmp(name + stem, PARTS[i], length - stem) == 0)
                return entry;
    }
    return NULL;
}

/* A family's samples must stand together, so they are gathered as {family: [line]} first. */
static void gather(json_t *families, const char *service, const char *key, double value)
{
    size_t length = strcspn(key, "{");
    const metric_entry *entry = entry_of(key, length);
    size_t stem = entry ? strlen(entry->name) : length;
    if (!json_object_getn(families, key, stem))
        json_object_setn_new(families, key, stem, json_array());
    json_array_append_new(json_object_getn(families, key, stem),
                          json_sprintf("%.*s{service=\"%s\"%s%s %.15g", (int)length, key, service,
                                       key[length] ? "," : "}", key + length + !!key[length],
                                       value));
}

/* A service that is down gets no zeros, which would read as its counters having been reset. */
static void gather_service(json_t *families, const char *service, json_t *metrics)
{
    bool up = json_is_object(metrics);
    gather(families, service, "service_up", up);
    const char *key;
    json_t *value;
    json_object_foreach (metrics, key, value)
        gather(families, service, key, json_number_value(value));
    for (const metric_entry *entry = METRIC_LIST; up && entry->name; entry++)
        if (entry->zero_in && !json_object_get(metrics, entry->name) &&
            (strcmp(entry->zero_in, "*") == 0 || strcmp(entry->zero_in, service) == 0))
            gather(families, service, entry->name, 0);
}

void exposition_write(const json_t *services, const char *prefix, buffer *out)
{
    static const char *const TYPES[] = {
        [METRIC_GAUGE] = "gauge", [METRIC_COUNTER] = "counter", [METRIC_HISTOGRAM] = "histogram"};
    json_t *families = json_object(), *each, *line;
    const char *name;
    json_object_foreach ((json_t *)services, name, each)
        gather_service(families, name, each);
    json_object_foreach (families, name, each) {
        const metric_entry *entry = entry_of(name, strlen(name));
        if (entry)
            buffer_printf(out, "# HELP %s%s %s\n# TYPE %s%s %s\n", prefix, name, entry->help,
                          prefix, name, TYPES[entry->type]);
        size_t index;
        json_array_foreach (each, index, line)
            buffer_printf(out, "%s%s\n", prefix, json_string_value(line));
    }
    json_decref(families);
}
