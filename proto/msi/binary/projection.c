#include "proto/msi/binary/projection.h"

#include <math.h>

#include "proto/msi/geometry_path.h"

enum {
    SIDE_POINTS = 24,
    OUTLINE_POINTS = 4 * SIDE_POINTS,
};

/* The radius of a parallel, as a share of the equator's. */
static double parallel_radius(const projection *map, double lat)
{
    double sine = map->eccentricity * sin(lat * MSI_RADIAN);
    return cos(lat * MSI_RADIAN) / sqrt(1 - sine * sine);
}

/* The isometric latitude, in which every conformal projection is simple. */
static double isometric(const projection *map, double lat)
{
    double e = map->eccentricity;
    return asinh(tan(lat * MSI_RADIAN)) - e * atanh(e * sin(lat * MSI_RADIAN));
}

static double from_isometric(const projection *map, double value)
{
    double e = map->eccentricity, lat = atan(sinh(value));
    for (int i = 0; i < 6; i++)
        lat = atan(sinh(value + e * atanh(e * sin(lat))));
    return lat / MSI_RADIAN;
}

/* How far from the cone's apex a parallel is drawn; negative for a southern cone. */
static double reach(const projection *map, double lat)
{
    return map->scale * exp(-map->cone * isometric(map, lat));
}

static void set_cone(projection *map, double cone, double true_lat, double factor)
{
    true_lat = fmax(fmin(true_lat, 89.9999), -89.9999); /* the limit at a pole, to a millimetre */
    map->kind = PROJECTION_CONIC;
    map->cone = cone;
    map->scale = factor * map->radius * parallel_radius(map, true_lat) *
                 exp(cone * isometric(map, true_lat)) / cone;
}

void projection_set_polar(projection *map, bool south, double true_lat, double factor)
{
    set_cone(map, south ? -1 : 1, south ? -fabs(true_lat) : fabs(true_lat), factor);
    map->apex = 0;
}

void projection_set_lambert(projection *map, double first, double second, double origin_lat,
                            double factor)
{
    double cone = fabs(first - second) < 1e-6
                      ? sin(first * MSI_RADIAN)
                      : log(parallel_radius(map, first) / parallel_radius(map, second)) /
                            (isometric(map, second) - isometric(map, first));
    set_cone(map, cone, first, factor);
    map->apex = reach(map, origin_lat);
}

void projection_set_mercator(projection *map, double true_lat, double factor)
{
    map->kind = PROJECTION_MERCATOR;
    map->scale = factor * map->radius * parallel_radius(map, true_lat);
}

void projection_place(const projection *map, msi_point point, double *x, double *y)
{
    double angle = map->cone * remainder(point.lon - map->meridian, 360) * MSI_RADIAN;
    *x = (map->false_x + reach(map, point.lat) * sin(angle)) / map->unit;
    *y = (map->false_y + map->apex - reach(map, point.lat) * cos(angle)) / map->unit;
}

static msi_point unrotate(const projection *map, double lon, double lat)
{
    double tilt = (90 + map->pole_lat) * MSI_RADIAN, up = sin(lat * MSI_RADIAN);
    double out = cos(lat * MSI_RADIAN) * cos(lon * MSI_RADIAN);
    double east = cos(lat * MSI_RADIAN) * sin(lon * MSI_RADIAN);
    double true_out = cos(tilt) * out - sin(tilt) * up, true_up = sin(tilt) * out + cos(tilt) * up;
    return (msi_point){atan2(true_up, hypot(true_out, east)) / MSI_RADIAN,
                       remainder(map->meridian + atan2(east, true_out) / MSI_RADIAN, 360)};
}

static msi_point locate(const projection *map, double x, double y)
{
    if (map->kind == PROJECTION_ROTATED)
        return unrotate(map, x, y);
    x = x * map->unit - map->false_x;
    y = y * map->unit - map->false_y;
    double sign = map->cone < 0 ? -1 : 1, below = map->apex - y;
    double turn = atan2(sign * x, sign * below) / map->cone / MSI_RADIAN;
    return (msi_point){from_isometric(map, -log(sign * hypot(x, below) / map->scale) / map->cone),
                       remainder(map->meridian + turn, 360)};
}

static json_t *span(double south, double west, double north, double width)
{
    if (width >= 360)
        return msi_geometry_box((msi_box){south, -180, north, 180});
    return msi_geometry_box(
        (msi_box){south, remainder(west, 360), north, remainder(west + width, 360)});
}

static json_t *mercator_outline(const projection *map, double left, double bottom, double right,
                                double top)
{
    double west = (left * map->unit - map->false_x) / map->scale / MSI_RADIAN;
    return span(from_isometric(map, (bottom * map->unit - map->false_y) / map->scale),
                map->meridian + west,
                from_isometric(map, (top * map->unit - map->false_y) / map->scale),
                (right - left) * map->unit / map->scale / MSI_RADIAN);
}

json_t *projection_outline(const projection *map, double left, double bottom, double right,
                           double top)
{
    if (map->kind == PROJECTION_UNKNOWN)
        return NULL;
    if (map->kind == PROJECTION_GEOGRAPHIC)
        return span(bottom, left, top, right - left);
    if (map->kind == PROJECTION_MERCATOR)
        return mercator_outline(map, left, bottom, right, top);
    if (map->kind == PROJECTION_ROTATED && right - left > 180)
        return span(-90, 0, 90, 360);
    msi_point ring[OUTLINE_POINTS];
    for (int i = 0; i < SIDE_POINTS; i++) {
        double x = (right - left) * i / SIDE_POINTS, y = (top - bottom) * i / SIDE_POINTS;
        ring[i] = locate(map, left + x, bottom);
        ring[i + SIDE_POINTS] = locate(map, right, bottom + y);
        ring[i + 2 * SIDE_POINTS] = locate(map, right - x, top);
        ring[i + 3 * SIDE_POINTS] = locate(map, left, top - y);
    }
    /* A ring round a pole that reaches past the equator would not say which side is inside. */
    double turn = 0, south = 90, north = -90;
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        turn += remainder(ring[(i + 1) % OUTLINE_POINTS].lon - ring[i].lon, 360);
        south = fmin(south, ring[i].lat);
        north = fmax(north, ring[i].lat);
    }
    if (fabs(turn) > 180 && south < 0 && north > 0)
        return turn > 0 ? span(south, 0, 90, 360) : span(-90, 0, north, 360);
    return msi_geometry_area(ring, OUTLINE_POINTS);
}
