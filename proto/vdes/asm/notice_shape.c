/* One shape in sub-areas. Polygons are worked on Mercator's map, where legs are straight. Each is
 * widened until the polygon that a receiver will draw, after rounding, is seen to hold the whole.
 */
#include "proto/vdes/asm/notice_shape.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "common/util/mem.h"

enum {
    MAX_CORNERS = 360,
    MAX_DRAWN = 1 + NOTICE_LEGS * (NOTICE_MAX_AREAS - 1),
    LONGEST_LEG_M = 1000000,
    HIGHEST_LATITUDE = 85,
    WIDENINGS = 14,
};

/* East and north on the map, in degrees of longitude. */
typedef double complex spot;

typedef struct {
    spot at[MAX_CORNERS];
    int count;
} figure;

static spot project(msi_point point)
{
    return CMPLX(point.lon, asinh(tan(point.lat * MSI_RADIAN)) / MSI_RADIAN);
}

static msi_point unproject(spot at)
{
    return (msi_point){atan(sinh(cimag(at) * MSI_RADIAN)) / MSI_RADIAN, creal(at)};
}

/* Degrees of arc for each degree on the map, along a rhumb line between two latitudes. */
static double shrink(msi_point from, msi_point to)
{
    double north = to.lat - from.lat;
    return fabs(north) < 1e-6 ? cos(from.lat * MSI_RADIAN)
                              : north / cimag(project(to) - project(from));
}

msi_point notice_travel(msi_point from, double bearing, double metres)
{
    double arc = metres / NOTICE_METRES_PER_DEGREE;
    msi_point to = {fmax(fmin(from.lat + arc * cos(bearing * MSI_RADIAN), 90), -90), from.lon};
    to.lon += arc * sin(bearing * MSI_RADIAN) / shrink(from, to);
    return to;
}

static double metres_between(spot from, spot to)
{
    return cabs(to - from) * shrink(unproject(from), unproject(to)) * NOTICE_METRES_PER_DEGREE;
}

static int legs_between(spot from, spot to)
{
    return 1 + (int)fmin(metres_between(from, to) / LONGEST_LEG_M, MAX_DRAWN);
}

static double cross(spot a, spot b)
{
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

static spot corner(const figure *shape, int index)
{
    return shape->at[(index + shape->count) % shape->count];
}

/* The sub-areas for the corners; a polygon's last side is implied. */
static int areas_needed(const figure *shape)
{
    int legs = 0;
    for (int i = 1; i < shape->count; i++)
        legs += legs_between(shape->at[i - 1], shape->at[i]);
    return 1 + (legs + NOTICE_LEGS - 1) / NOTICE_LEGS;
}

static bool is_on_map(const msi_path *path)
{
    for (size_t i = 0; i < path->count; i++)
        if (fabs(path->points[i].lat) > HIGHEST_LATITUDE)
            return false;
    return path->count > 1;
}

static bool figure_read(const msi_path *path, bool closed, figure *shape)
{
    if (!is_on_map(path) || path->count - closed > MAX_CORNERS)
        return false;
    shape->count = (int)path->count - closed;
    for (int i = 0; i < shape->count; i++)
        shape->at[i] = project(path->points[i]);
    return shape->count >= 2 + closed;
}

int notice_shape_need(const msi_path *path, bool closed)
{
    figure shape;
    return figure_read(path, closed, &shape) ? areas_needed(&shape) : NOTICE_MAX_AREAS + 1;
}

static msi_point rounded(msi_point point)
{
    return (msi_point){round(point.lat * NOTICE_PER_DEGREE) / NOTICE_PER_DEGREE,
                       round(point.lon * NOTICE_PER_DEGREE) / NOTICE_PER_DEGREE};
}

bool notice_shape_circle(const msi_path *points, notice_areas *out)
{
    msi_box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (const msi_point *p = points->points; p < points->points + points->count; p++)
        box = (msi_box){fmin(box.south, p->lat), fmin(box.west, p->lon), fmax(box.north, p->lat),
                        fmax(box.east, p->lon)};
    msi_point centre = rounded((msi_point){(box.south + box.north) / 2, (box.west + box.east) / 2});
    if (box.east - box.west >= 360)
        centre.lat = copysign(90, centre.lat);
    double metres = 0;
    for (size_t i = 0; points->count > 1 && i < points->count; i++)
        metres = fmax(metres, msi_point_distance(centre, points->points[i]) * 1852);
    for (int scale = 0; scale < 4; scale++) {
        /* Positions come to a centimetre, which must not add a unit to a round radius. */
        int radius = (int)ceil(fmax(metres - 0.02, 0) / notice_unit(scale));
        if (radius < 1 << 12) {
            out->areas[out->count++] =
                (notice_area){.scale = scale, .centre = centre, .radius = radius};
            return true;
        }
    }
    return false;
}

/* Aims each leg from where the last one really ended, so that rounding does not add up. */
static bool aim_legs(notice_area *area, const spot *targets, int count, spot *drawn)
{
    int unit = notice_unit(area->scale);
    for (int i = 0; i < count; i++) {
        spot way = targets[i] - drawn[i];
        long length = lround(fmax(metres_between(drawn[i], targets[i]) / unit, 1));
        if (length >= 1 << 10)
            return false;
        int bearing = (int)(lround(atan2(creal(way), cimag(way)) / MSI_RADIAN * 2) + 720) % 720;
        area->legs[i].bearing = bearing;
        area->legs[i].length = (int)length;
        drawn[i + 1] = project(notice_travel(unproject(drawn[i]), bearing / 2.0, length * unit));
    }
    return true;
}

/* Adds a shape that is known to have room. `drawn` gets it as a receiver will see it. */
static bool draw(const figure *shape, notice_shape kind, notice_areas *out, figure *drawn,
                 double *moved)
{
    spot targets[MAX_DRAWN];
    int legs = 0;
    for (int i = 1; i < shape->count; i++) {
        spot from = shape->at[i - 1], to = shape->at[i];
        for (int step = 1, steps = legs_between(from, to); step <= steps; step++) {
            msi_point a = unproject(from), b = unproject(to);
            double share = (double)step / steps, rise = cimag(to - from);
            a.lat += (b.lat - a.lat) * share; /* equal steps on the earth, not on the map */
            targets[legs++] =
                from + (to - from) * (fabs(rise) < 1e-6 ? share : cimag(project(a) - from) / rise);
        }
    }
    msi_point start = rounded(unproject(shape->at[0]));
    out->areas[out->count++] = (notice_area){.centre = start};
    drawn->at[0] = project(start);
    drawn->count = legs + 1;
    for (int i = 0; i < legs; i += NOTICE_LEGS) {
        notice_area *area = &out->areas[out->count++];
        *area = (notice_area){.shape = kind};
        while (!aim_legs(area, targets + i, (int)fmin(legs - i, NOTICE_LEGS), drawn->at + i))
            if (++area->scale > 3)
                return false;
    }
    *moved = 0;
    for (int i = 0; i < legs; i++)
        *moved = fmax(*moved, metres_between(targets[i], drawn->at[i + 1]));
    return true;
}

bool notice_shape_line(const msi_path *line, int room, notice_areas *out, double *moved)
{
    figure shape, drawn;
    notice_areas trial = *out;
    if (!figure_read(line, false, &shape) || areas_needed(&shape) > room ||
        !draw(&shape, NOTICE_POLYLINE, &trial, &drawn, moved))
        return false;
    *out = trial;
    return true;
}

/* The least area that losing a corner adds to an anticlockwise polygon. A hollow corner is cut
 * across; otherwise the next corner moves to `next`, where the sides on either hand meet. */
static double cost_of_losing(const figure *shape, int index, spot *next)
{
    spot a = corner(shape, index - 1), b = corner(shape, index), c = corner(shape, index + 1);
    spot before = b - a, side = c - b, after = corner(shape, index + 2) - c;
    double turn = cross(before, side), meeting = cross(before, after);
    *next = c;
    if (turn <= 0)
        return -turn;
    if (meeting <= 0 || cross(side, after) < 0)
        return INFINITY;
    double reach = cross(side, after) / meeting;
    *next = b + before * reach;
    return turn * reach;
}

static bool reduce(figure *shape, int room)
{
    while (shape->count > MAX_DRAWN || areas_needed(shape) > room) {
        double least = INFINITY;
        int best = -1;
        spot next, best_next = 0;
        for (int i = 0; i < shape->count; i++) {
            double cost = cost_of_losing(shape, i, &next);
            if (cost < least) {
                least = cost;
                best = i;
                best_next = next;
            }
        }
        if (best < 0 || shape->count <= 3)
            return false;
        shape->at[(best + 1) % shape->count] = best_next;
        shape->count--;
        memmove(&shape->at[best], &shape->at[best + 1], (shape->count - best) * sizeof(spot));
    }
    return true;
}

static bool sides_cross(spot a, spot b, spot c, spot d)
{
    return cross(b - a, c - a) * cross(b - a, d - a) < 0 &&
           cross(d - c, a - c) * cross(d - c, b - c) < 0;
}

static bool is_crossed(const figure *shape, spot from, spot to)
{
    for (int i = 0; i < shape->count; i++)
        if (sides_cross(corner(shape, i), corner(shape, i + 1), from, to))
            return true;
    return false;
}

/* By more than the centimetre to which positions are written. */
static bool is_inside(const figure *shape, spot at)
{
    bool inside = false;
    for (int i = 0; i < shape->count; i++) {
        spot a = corner(shape, i) - at, b = corner(shape, i + 1) - at;
        double aside = cross(a, b), along = creal(a * conj(b));
        if (along <= 1e-12 && aside * aside < 1e-13 * creal((b - a) * conj(b - a)))
            return false;
        if ((cimag(a) > 0) != (cimag(b) > 0) && (aside > 0) == (cimag(b) > 0))
            inside = !inside;
    }
    return inside;
}

/* Whether a polygon is simple and holds the points, and the lines from each to the next. */
static bool holds_on(spot (*map)(msi_point), const figure *shape, const msi_path *points)
{
    for (int i = 0; i < shape->count; i++)
        if (is_crossed(shape, corner(shape, i), corner(shape, i + 1)))
            return false;
    spot last = map(points->points[0]);
    for (size_t i = 0; i < points->count; i++) {
        spot at = map(points->points[i]);
        if (!is_inside(shape, at) || is_crossed(shape, last, at))
            return false;
        last = at;
    }
    return true;
}

static spot flatten(msi_point point)
{
    return CMPLX(point.lon, point.lat);
}

/* It must hold them whether its sides are drawn as rhumb lines or, as in GeoJSON, straight in
 * latitude and longitude. */
static bool holds(const figure *shape, const msi_path *points)
{
    figure flat = *shape;
    for (int i = 0; i < flat.count; i++) {
        flat.at[i] = flatten(unproject(shape->at[i]));
        if (fabs(cimag(flat.at[i])) > HIGHEST_LATITUDE + 2)
            return false;
    }
    return holds_on(project, shape, points) && holds_on(flatten, &flat, points);
}

/* Moves every side of an anticlockwise polygon outwards. */
static void widen(const figure *shape, double margin, figure *wide)
{
    wide->count = shape->count;
    for (int i = 0; i < shape->count; i++) {
        spot in = shape->at[i] - corner(shape, i - 1), on = corner(shape, i + 1) - shape->at[i];
        in /= fmax(cabs(in), 1e-15);
        on /= fmax(cabs(on), 1e-15);
        wide->at[i] = shape->at[i] - I * (in + on) * margin / fmax(1 + creal(in * conj(on)), 1e-3);
    }
}

static double extent(const figure *shape)
{
    double most = 0;
    for (int i = 1; i < shape->count; i++)
        most = fmax(most, cabs(shape->at[i] - shape->at[0]));
    return most;
}

static bool enclose(figure *shape, const msi_path *points, int room, notice_areas *out)
{
    double margin = 1e-5 + extent(shape) / 4000, moved;
    if (room < 2 || !reduce(shape, room))
        return false;
    for (int i = 0; i < WIDENINGS; i++) {
        figure wide, drawn;
        notice_areas trial = *out;
        widen(shape, margin * pow(1.5, i), &wide);
        if (reduce(&wide, room) && draw(&wide, NOTICE_POLYGON, &trial, &drawn, &moved) &&
            holds(&drawn, points)) {
            *out = trial;
            return true;
        }
    }
    return false;
}

bool notice_shape_ring(const msi_path *ring, const msi_path *outline, int room, notice_areas *out)
{
    figure read, shape;
    if (!figure_read(ring, true, &read))
        return false;
    double area = 0;
    for (int i = 0; i < read.count; i++)
        area += cross(read.at[i] - read.at[0], corner(&read, i + 1) - read.at[0]);
    shape.count = read.count;
    for (int i = 0; i < read.count; i++)
        shape.at[i] = corner(&read, area < 0 ? -i : i);
    return enclose(&shape, outline, room, out);
}

bool notice_shape_hull(const msi_path *points, int room, notice_areas *out)
{
    if (!is_on_map(points))
        return false;
    /* How far the points reach in each direction. The slack keeps every side longer than zero. */
    spot origin = project(points->points[0]), ways[MAX_CORNERS];
    double reach[MAX_CORNERS] = {0}, slack = 1e-5, step = 2 * M_PI / MAX_CORNERS;
    for (int k = 0; k < MAX_CORNERS; k++)
        ways[k] = cexp(I * step * k);
    for (size_t i = 0; i < points->count; i++) {
        spot at = project(points->points[i]) - origin;
        slack = fmax(slack, cabs(at) / 4000);
        for (int k = 0; k < MAX_CORNERS; k++) {
            double along = creal(at * conj(ways[k]));
            reach[k] = along > reach[k] ? along : reach[k];
        }
    }
    figure shape = {.count = MAX_CORNERS};
    for (int k = 0; k < MAX_CORNERS; k++) {
        double here = reach[k] + slack, next = reach[(k + 1) % MAX_CORNERS] + slack;
        shape.at[k] = origin + ways[k] * CMPLX(here, (next - here * cos(step)) / sin(step));
    }
    return enclose(&shape, points, room, out);
}
