#include "services/ingest/bearers.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/bus/vdes.h"
#include "proto/station/channels.h"
#include "proto/station/navdat_plan.h"
#include "proto/station/station.h"
#include "services/ingest/airtime.h"
#include "services/ingest/parameters.h"
#include "services/ingest/telegraph.h"
#include "services/ingest/vhf.h"

static const char *const NAMES[] = {NAVDAT_BEARER, "navtex",   "navtex-490", "navtex-4209",
                                    VDE_BEARER,    ASM_BEARER, "vde-sat"};

#define FITTED_NAMES "navdat, navtex, navtex-490, navtex-4209, vde and asm"

enum {
    FITTED = 6,           /* how many of those this station has */
    HEADER_ROOM = 3 * 255 /* for a name, a subject and recipients */
};

static bool add_bearer(const char *name, unsigned *set, sc_error *err)
{
    int index = text_index(name, NAMES, COUNT_OF(NAMES));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "bearers",
                         "\"%s\" is not a bearer; this station has " FITTED_NAMES, name);
    *set |= 1u << index;
    return index < FITTED ||
           error_set(err, ERROR_UNPROCESSABLE, "bearers",
                     "this station cannot send on %s; it has " FITTED_NAMES, name);
}

bool bearers_parse(const char *list, unsigned *set, sc_error *err)
{
    char *copy = mem_strdup(list), *rest = list[0] ? copy : NULL;
    bool ok = true;
    *set = 0;
    for (char *name; ok && (name = strsep(&rest, ","));)
        ok = add_bearer(text_trim(name), set, err);
    free(copy);
    return ok;
}

json_t *bearers_to_json(unsigned set)
{
    json_t *names = json_array();
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        if (set >> i & 1)
            json_array_append_new(names, json_string(NAMES[i]));
    return names;
}

void bearers_take_settings(void *context, const json_t *change, int64_t time)
{
    (void)time;
    db_run(((service *)context)->store, "INSERT OR REPLACE INTO bearers VALUES (?, ?)",
           db_text(json_text(change, "bearer")), db_json(json_object_get(change, "settings")));
}

/* The configuration, with the settings that a bearer now runs with. */
static config *present_settings(const service *self, const char *bearer)
{
    json_t *values = db_object(
        self->store, "SELECT settings AS \":json\" FROM bearers WHERE name = ?", db_text(bearer));
    config *live = config_copy(self->settings);
    config_set_all(live, values, NULL);
    json_decref(values);
    return live;
}

static bool is_navtex(const json_t *order)
{
    return navtex_channel_index(json_text(order, "bearer")) >= 0;
}

static bool is_on(const json_t *order, const char *bearer)
{
    return strcmp(json_text(order, "bearer"), bearer) == 0;
}

bool bearers_admit(const service *self, const json_t *order, int64_t *airtime, sc_error *err)
{
    if (is_on(order, VDE_BEARER) || is_on(order, ASM_BEARER))
        return vhf_admit(self->store, order, airtime, err);
    config *live = present_settings(self, json_text(order, "bearer"));
    bool ok = is_navtex(order)
                  ? telegraph_admit(live, order, airtime, err)
                  : airtime_admit(self->store, live, order, (size_t)json_int(order, "packed_size"),
                                  airtime, err);
    config_destroy(live);
    return ok;
}

json_t *bearers_preview(const service *self, const json_t *order, json_t *text)
{
    int64_t airtime = 0;
    bearers_admit(self, order, &airtime, &(sc_error){0});
    config *live = present_settings(self, json_text(order, "bearer"));
    json_t *changes = json_object_get(order, "changes");
    json_t *view = json_pack("{s:s, s:f, s:o?, s:o}", "bearer", json_text(order, "bearer"),
                             "airtime", (double)airtime / NS_PER_S, "text",
                             is_navtex(order)           ? telegraph_preview(live, order)
                             : is_on(order, ASM_BEARER) ? vhf_preview(order)
                                                        : json_incref(text),
                             "changes", changes ? json_incref(changes) : json_array());
    config_destroy(live);
    return view;
}

size_t bearers_budget(const service *self, int64_t airtime, int64_t now)
{
    json_t *order = json_pack("{s:s, s:I, s:I}", "priority", "distress", "issued", (json_int_t)now,
                              "valid_until", (json_int_t)(now + PARAMETER_LONGEST));
    config *live = present_settings(self, NAVDAT_BEARER);
    size_t fits = 0, too_large = STATION_MAX_MESSAGE_BYTES + 1;
    while (too_large - fits > 1) {
        size_t size = (fits + too_large) / 2;
        json_object_set_new(order, "size", json_integer((json_int_t)size));
        int64_t takes;
        sc_error err;
        *(airtime_admit(self->store, live, order, size, &takes, &err) && takes <= airtime
              ? &fits
              : &too_large) = size;
    }
    config_destroy(live);
    json_decref(order);
    return fits > HEADER_ROOM ? fits - HEADER_ROOM : 1;
}
