#include "services/ingest/bearers.h"

#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "services/ingest/airtime.h"
#include "services/ingest/parameters.h"

#include "proto/station/navdat_plan.h"
#include "proto/station/station.h"

static const char *const NAMES[] = {NAVDAT_BEARER, "navtex", "vde", "asm", "vde-sat"};

enum {
    FITTED = 1,           /* how many of those this station has */
    HEADER_ROOM = 3 * 255 /* for a name, a subject and recipients */
};

static bool add_bearer(const char *name, unsigned *set, sc_error *err)
{
    int index = text_index(name, NAMES, COUNT_OF(NAMES));
    if (index < 0)
        return error_set(err, ERROR_INVALID, "bearers",
                         "\"%s\" is not a bearer; this station has navdat", name);
    *set |= 1u << index;
    return index < FITTED || error_set(err, ERROR_UNPROCESSABLE, "bearers",
                                       "this station cannot send on %s; it has navdat", name);
}

bool bearers_parse(const char *list, unsigned *set, sc_error *err)
{
    char *copy = mem_strdup(list[0] ? list : NAVDAT_BEARER), *rest = copy;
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

bool bearers_admit(const service *self, const json_t *order, int64_t *airtime, sc_error *err)
{
    return airtime_admit(self, order, (size_t)json_int(order, "packed_size"), airtime, err);
}

size_t bearers_budget(const service *self, int64_t airtime, int64_t now)
{
    json_t *order = json_pack("{s:s, s:I, s:I}", "priority", "distress", "issued", (json_int_t)now,
                              "valid_until", (json_int_t)(now + PARAMETER_LONGEST));
    size_t fits = 0, too_large = STATION_MAX_MESSAGE_BYTES + 1;
    while (too_large - fits > 1) {
        size_t size = (fits + too_large) / 2;
        json_object_set_new(order, "size", json_integer((json_int_t)size));
        int64_t takes;
        sc_error err;
        *(airtime_admit(self, order, size, &takes, &err) && takes <= airtime ? &fits : &too_large) =
            size;
    }
    json_decref(order);
    return fits > HEADER_ROOM ? fits - HEADER_ROOM : 1;
}
