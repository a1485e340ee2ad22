#include "services/ingest/feeds/filter.h"

#include <string.h>

#include "common/util/json.h"

static bool names_event(const json_t *phrases, const char *event)
{
    for (size_t i = 0; i < json_array_size(phrases); i++)
        if (strcasestr(event, json_string_value(json_array_get(phrases, i))))
            return true;
    return false;
}

static bool touches_any(const json_t *boxes, const json_t *geometry)
{
    for (size_t i = 0; i < json_array_size(boxes); i++) {
        msi_box box;
        if (msi_box_parse(json_string_value(json_array_get(boxes, i)), NULL, &box, NULL) &&
            msi_geometry_touches(geometry, box))
            return true;
    }
    return false;
}

bool filter_passes(const json_t *rules, const msi_message *message, const char **reason)
{
    const json_t *boxes = json_object_get(rules, "filter_area");
    const json_t *included = json_object_get(rules, "include_events");
    const char *event = message->event;
    *reason = NULL;
    if (event && names_event(json_object_get(rules, "exclude_events"), event))
        *reason = "its event is among exclude_events";
    else if (event && included && !names_event(included, event))
        *reason = "its event is not among include_events";
    else if (boxes && msi_message_is_located(message) && !touches_any(boxes, message->geometry))
        *reason = "it lies outside filter_area";
    else if (boxes && !json_flag(rules, "keep_unlocated") &&
             !(message->geometry && touches_any(boxes, message->geometry)))
        *reason = "it has no position, and keep_unlocated is false";
    return !*reason;
}
