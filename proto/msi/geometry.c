/* Points, boxes, circles and collections. geometry_cut.c makes lines and areas. */
#include <math.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/geometry_path.h"

enum {
    CIRCLE_CORNERS = 72
};

static const char *const SINGLE[] = {"Point", "LineString", "Polygon"};
static const char *const MULTIPLE[] = {"MultiPoint", "MultiLineString", "MultiPolygon"};

bool msi_point_is_valid(msi_point point)
{
    return fabs(point.lat) <= 90 && fabs(point.lon) <= 180;
}

double msi_point_distance(msi_point from, msi_point to)
{
    double north = sin((to.lat - from.lat) * MSI_RADIAN / 2);
    double east = sin((to.lon - from.lon) * MSI_RADIAN / 2);
    double haversine =
        north * north + cos(from.lat * MSI_RADIAN) * cos(to.lat * MSI_RADIAN) * east * east;
    return 2 * asin(sqrt(fmin(haversine, 1))) / MSI_RADIAN * MSI_NM_PER_DEGREE;
}

json_t *msi_geometry_point(msi_point point)
{
    if (!msi_point_is_valid(point))
        return NULL;
    return msi_geometry_make(
        "Point", json_pack("[o,o]", json_rounded(point.lon, 7), json_rounded(point.lat, 7)));
}

/* A box that does not cross the 180th meridian. No edge is as long as half the world. */
static json_t *plain_box(double south, double west, double north, double east)
{
    int steps = east - west < 180 ? 1 : 4;
    bool flat = south == north || west == east;
    msi_path ring = {0};
    for (int i = 0; i <= steps; i++)
        msi_path_add(&ring, (msi_point){south, west + (east - west) * i / steps});
    for (int i = steps; i >= (flat ? steps : 0); i--)
        msi_path_add(&ring, (msi_point){north, west + (east - west) * i / steps});
    if (!flat)
        msi_path_add(&ring, (msi_point){south, west});
    json_t *geometry =
        flat || ring.count < 5
            ? msi_geometry_line(ring.points, ring.count)
            : msi_geometry_make("Polygon", json_pack("[o]", msi_path_to_json(&ring)));
    free(ring.points);
    return geometry;
}

static bool box_is_valid(msi_box box)
{
    return msi_point_is_valid((msi_point){box.south, box.west}) &&
           msi_point_is_valid((msi_point){box.north, box.east}) && box.south <= box.north;
}

json_t *msi_geometry_box(msi_box box)
{
    if (!box_is_valid(box))
        return NULL;
    if (box.west > box.east && box.west == 180)
        box.west = -180;
    if (box.west > box.east && box.east == -180)
        box.east = 180;
    if (box.west <= box.east)
        return plain_box(box.south, box.west, box.north, box.east);
    return msi_geometry_merge(json_pack("[o,o]", plain_box(box.south, box.west, box.north, 180),
                                        plain_box(box.south, -180, box.north, box.east)));
}

/* Where a great circle leads; the arc and the bearing are in radians. */
static msi_point travel(msi_point from, double arc, double bearing)
{
    double lat = from.lat * MSI_RADIAN;
    double up = sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing);
    double out = cos(lat) * cos(arc) - sin(lat) * sin(arc) * cos(bearing);
    double east = sin(arc) * sin(bearing);
    return (msi_point){atan2(up, hypot(out, east)) / MSI_RADIAN,
                       remainder(from.lon + atan2(east, out) / MSI_RADIAN, 360)};
}

json_t *msi_geometry_circle(msi_point centre, double radius_nm)
{
    if (!msi_point_is_valid(centre) || !isfinite(radius_nm) || radius_nm < 0)
        return NULL;
    if (radius_nm == 0)
        return msi_geometry_point(centre);
    double degrees = radius_nm / MSI_NM_PER_DEGREE, arc = degrees * MSI_RADIAN;
    if (degrees >= 90) /* half the world or more: the latitudes that it reaches */
        return msi_geometry_box(
            (msi_box){fmax(centre.lat - degrees, -90), -180, fmin(centre.lat + degrees, 90), 180});
    /* Corners lie furthest north, east, south and west, so that the bounds are the circle's. */
    double step = 2 * M_PI / CIRCLE_CORNERS, cosine = tan(arc) * tan(centre.lat * MSI_RADIAN);
    double widest = fabs(cosine) < 1 ? acos(cosine) : M_PI / 2;
    long nearest = lround(fmin(fmax(widest / step, 1), CIRCLE_CORNERS / 2.0 - 1));
    msi_point ring[CIRCLE_CORNERS];
    for (int i = 0; i < CIRCLE_CORNERS; i++) {
        double bearing = i == nearest ? widest : i == CIRCLE_CORNERS - nearest ? -widest : i * step;
        ring[i] = travel(centre, arc, -bearing);
    }
    return msi_geometry_area(ring, CIRCLE_CORNERS);
}

void msi_geometry_each(const json_t *geometry,
                       void (*visit)(void *context, const char *type, const json_t *coordinates),
                       void *context)
{
    const char *type = json_text(geometry, "type");
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    const json_t *members = json_object_get(geometry, "geometries");
    int single = text_index(type, SINGLE, COUNT_OF(SINGLE));
    int multiple = text_index(type, MULTIPLE, COUNT_OF(MULTIPLE));
    if (single >= 0 && json_array_size(coordinates))
        visit(context, SINGLE[single], coordinates);
    for (size_t i = 0; multiple >= 0 && i < json_array_size(coordinates); i++)
        if (json_array_size(json_array_get(coordinates, i)))
            visit(context, SINGLE[multiple], json_array_get(coordinates, i));
    for (size_t i = 0; i < json_array_size(members); i++)
        msi_geometry_each(json_array_get(members, i), visit, context);
}

typedef struct {
    json_t *seen;  /* an object whose keys are the parts' coordinates as text */
    json_t *parts; /* whole geometries */
    const char *type;
    bool mixed;
} gathering;

static void gather(void *context, const char *type, const json_t *coordinates)
{
    gathering *all = context;
    char *key = json_compact(coordinates);
    if (!json_object_get(all->seen, key)) {
        json_object_set_new(all->seen, key, json_true());
        json_array_append_new(all->parts,
                              msi_geometry_make(type, json_incref((json_t *)coordinates)));
        all->mixed |= all->type && all->type != type;
        all->type = type;
    }
    free(key);
}

static json_t *combine(const gathering *all)
{
    if (json_array_size(all->parts) <= 1)
        return json_incref(json_array_get(all->parts, 0));
    if (all->mixed)
        return json_pack("{s:s, s:O}", "type", "GeometryCollection", "geometries", all->parts);
    json_t *coordinates = json_array();
    for (size_t i = 0; i < json_array_size(all->parts); i++)
        json_array_append(coordinates,
                          json_object_get(json_array_get(all->parts, i), "coordinates"));
    return msi_geometry_make(MULTIPLE[text_index(all->type, SINGLE, COUNT_OF(SINGLE))],
                             coordinates);
}

json_t *msi_geometry_merge(json_t *parts)
{
    gathering all = {.seen = json_object(), .parts = json_array()};
    for (size_t i = 0; i < json_array_size(parts); i++)
        msi_geometry_each(json_array_get(parts, i), gather, &all);
    json_t *merged = combine(&all);
    json_decref(all.seen);
    json_decref(all.parts);
    json_decref(parts);
    return merged;
}

bool msi_box_parse(const char *text, const char *field, msi_box *box, sc_error *err)
{
    char copy[256], *rest = copy;
    double edges[4] = {0};
    bool ok = text && text_copy(copy, sizeof copy, text);
    for (size_t i = 0; ok && i < COUNT_OF(edges); i++)
        ok = rest && text_to_double(text_trim(strsep(&rest, ",")), -180, 180, &edges[i]);
    msi_box read = {edges[0], edges[1], edges[2], edges[3]};
    if (!ok || rest || !box_is_valid(read))
        return error_set(err, ERROR_INVALID, field,
                         "%s must be SOUTH,WEST,NORTH,EAST in decimal degrees, with latitudes from "
                         "-90 to 90 (the southern first) and longitudes from -180 to 180, not "
                         "\"%.100s\"",
                         field ? field : "a box", text ? text : "");
    *box = read;
    return true;
}
