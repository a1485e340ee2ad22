/* The well-known text of a coordinate system (OGC 01-009), as far as a .prj file needs it. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/binary/projection.h"

/* Lower case without white space, so that spellings can be compared. */
static char *squeeze(const char *text)
{
    char *squeezed = mem_strdup(text), *to = squeezed;
    for (; *text; text++)
        if (!isspace((unsigned char)*text))
            *to++ = (char)tolower((unsigned char)*text);
    *to = '\0';
    return squeezed;
}

/* The number at `index` after the name, in the last element that starts with `opening`. */
static double number_in(const char *text, const char *opening, int index, double fallback)
{
    const char *last = NULL;
    for (const char *at = text; (at = strstr(at, opening)); at++)
        last = at;
    const char *name = last ? strchr(last, '"') : NULL;
    char *at = name ? strchr(name + 1, '"') : NULL;
    double value = fallback;
    at = at ? at + 1 : NULL;
    for (int i = 0; at && i <= index; i++) {
        if (*at != ',')
            return fallback;
        value = strtod(at + 1, &at);
    }
    return value;
}

static double parameter(const char *text, const char *name, double fallback)
{
    char opening[64];
    snprintf(opening, sizeof opening, "parameter[\"%s\"", name);
    return number_in(text, opening, 0, fallback);
}

static void read_method(const char *text, const char *name, projection *map)
{
    double origin = parameter(text, "latitude_of_origin", 0);
    double first = parameter(text, "standard_parallel_1", origin);
    double factor = parameter(text, "scale_factor", 1);
    bool polar = strstr(name, "stereographic") && (strstr(name, "pol") || fabs(origin) == 90);
    if (polar)
        projection_set_polar(map, first < 0 || strstr(name, "south"), first ? first : 90, factor);
    else if (strncmp(name, "lambert_conformal_conic", 23) == 0)
        projection_set_lambert(map, first, parameter(text, "standard_parallel_2", first), origin,
                               factor);
    if (strncmp(name, "mercator", 8) != 0)
        return;
    if (strstr(name, "sphere") || strstr(text, "pseudo-mercator"))
        map->eccentricity = 0;
    projection_set_mercator(map, first, factor);
}

projection projection_read(const char *text, char *name, size_t name_size)
{
    char *words = squeeze(text);
    const char *method = strstr(words, "projection[\"");
    double inverse = number_in(words, "spheroid[", 1, 298.257223563);
    double flattening = inverse > 1 ? 1 / inverse : 0, prime = number_in(words, "primem[", 0, 0);
    double meridian = parameter(words, "longitude_of_origin", 0);
    projection map = {.radius = number_in(words, "spheroid[", 0, 6378137),
                      .eccentricity = sqrt(flattening * (2 - flattening)),
                      .meridian = prime + parameter(words, "central_meridian", meridian),
                      .unit = method ? number_in(method, "unit[", 0, 1) : 1};
    if (!(map.unit > 1e-3 && map.unit < 1e4))
        map.unit = 1;
    map.false_x = map.unit * parameter(words, "false_easting", 0);
    map.false_y = map.unit * parameter(words, "false_northing", 0);
    if (method) {
        method = strchr(method, '"') + 1;
        snprintf(name, name_size, "%.*s", (int)strcspn(method, "\""), method);
        read_method(words, name, &map);
    } else {
        bool degrees = fabs(number_in(words, "unit[", 0, M_PI / 180) * 180 / M_PI - 1) < 1e-4;
        if (strncmp(words, "geogc", 5) == 0 && degrees && prime == 0)
            map.kind = PROJECTION_GEOGRAPHIC;
        snprintf(name, name_size, "%s", map.kind ? "geographic" : "unknown");
    }
    free(words);
    return map;
}
