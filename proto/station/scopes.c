#include "proto/station/scopes.h"

#include "common/util/json.h"
#include "common/util/text.h"

static const char *const NAMES[SCOPE_COUNT] = {"read", "submit", "operate", "approve",
                                               "administer"};

json_t *scopes_to_json(unsigned scopes)
{
    json_t *names = json_array();
    for (unsigned bit = 0; bit < SCOPE_COUNT; bit++)
        if (scopes >> bit & 1)
            json_array_append_new(names, json_string(NAMES[bit]));
    return names;
}

unsigned scopes_from_json(const json_t *names)
{
    unsigned scopes = 0;
    size_t index;
    const json_t *name;
    json_array_foreach (names, index, name) {
        int bit = text_index(json_string_value(name), NAMES, SCOPE_COUNT);
        scopes |= bit < 0 ? 0 : 1u << bit;
    }
    return scopes;
}

bool scopes_allow(const json_t *actor, unsigned any_of)
{
    return !actor || scopes_from_json(json_object_get(actor, "scopes")) & any_of;
}

msi_priority scopes_max_priority(const json_t *actor)
{
    msi_priority highest = MSI_DISTRESS;
    msi_priority_parse(json_text_or(actor, "max_priority", "distress"), &highest, NULL);
    return highest;
}
