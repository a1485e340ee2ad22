#include "services/mux/announce.h"

#include <string.h>

#include "common/service/settings.h"
#include "proto/bus/messages.h"

void announce_settings(const service *owner, const char *bearer, int64_t now)
{
    config *live = settings_load(owner->store, owner->settings);
    json_t *values = json_object(), *value;
    const char *name;
    json_object_foreach ((json_t *)config_values(live), name, value)
        if (strncmp(name, bearer, strlen(bearer)) == 0 && name[strlen(bearer)] == '.')
            json_object_set(values, name, value);
    outbox_add(owner->store, now, BUS_BEARER_CHANGED,
               json_pack("{s:s, s:o}", "bearer", bearer, "settings", values));
    config_destroy(live);
}
