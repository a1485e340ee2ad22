/* Shares the nine sub-areas among the parts of a geometry, joining neighbours where it must. */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/asm/notice_shape.h"

#define OUTLINE_STEP_DEGREES 0.1

enum {
    MAX_PARTS = 32,
    MAX_OUTLINE = 2 * ASM_NOTICE_MAX_POSITIONS,
    FEWEST_CIRCLE_CORNERS = 24,
    NOTABLE_METRES = 185,
};

typedef enum {
    ROUND, /* a point or a circle */
    LINE,
    RING,
    CLOUD, /* several parts joined */
} part_kind;

typedef struct {
    part_kind kind;
    msi_path corners;
    msi_path outline; /* points all along it */
    msi_box box;
    int need, room; /* in sub-areas */
} part;

typedef struct {
    part parts[MAX_PARTS + 1];
    int count;
    size_t positions, outline_points;
    bool invalid, simplified;
} fitting;

static msi_box box_join(msi_box a, msi_box b)
{
    return (msi_box){fmin(a.south, b.south), fmin(a.west, b.west), fmax(a.north, b.north),
                     fmax(a.east, b.east)};
}

static double box_diagonal(msi_box box)
{
    return hypot(box.north - box.south,
                 (box.east - box.west) * cos((box.north + box.south) / 2 * MSI_RADIAN));
}

/* Joins part `from` to an earlier one. */
static void join(fitting *all, int to, int from)
{
    part *kept = &all->parts[to], *lost = &all->parts[from];
    for (size_t i = 0; i < lost->outline.count; i++)
        msi_path_add(&kept->outline, lost->outline.points[i]);
    kept->box = box_join(kept->box, lost->box);
    kept->kind = CLOUD;
    kept->need = NOTICE_MAX_AREAS;
    kept->room = kept->room + lost->room > 2 ? 2 : 1;
    free(lost->corners.points);
    free(lost->outline.points);
    *lost = all->parts[--all->count];
    all->simplified = true;
}

/* Joins the two parts, the later of them from `first` on, that make the smallest whole. */
static void join_nearest(fitting *all, int first)
{
    double least = INFINITY;
    int to = 0, from = first;
    for (int j = first; j < all->count; j++)
        for (int i = 0; i < j; i++) {
            double size = box_diagonal(box_join(all->parts[i].box, all->parts[j].box));
            if (size < least) {
                least = size;
                to = i;
                from = j;
            }
        }
    join(all, to, from);
}

/* Whether the corners, and the middles of the sides, are all as far from the ring's middle. */
static bool is_circle(const part *ring)
{
    msi_point centre = {(ring->box.south + ring->box.north) / 2,
                        (ring->box.west + ring->box.east) / 2};
    const msi_point *at = ring->corners.points;
    double radius = msi_point_distance(centre, at[0]);
    for (size_t i = 1; i < ring->corners.count; i++) {
        msi_point middle = {(at[i - 1].lat + at[i].lat) / 2, (at[i - 1].lon + at[i].lon) / 2};
        if (fabs(msi_point_distance(centre, at[i]) - radius) > radius * 0.01 ||
            fabs(msi_point_distance(centre, middle) - radius) > radius * 0.02)
            return false;
    }
    return ring->corners.count > FEWEST_CIRCLE_CORNERS;
}

static bool is_too_large(const fitting *all)
{
    return all->positions > ASM_NOTICE_MAX_POSITIONS || all->outline_points > MAX_OUTLINE;
}

static void add_corner(fitting *all, part *shape, msi_point to)
{
    msi_point from = shape->corners.count ? shape->corners.points[shape->corners.count - 1] : to;
    int steps = 1 + (int)(hypot(to.lat - from.lat, to.lon - from.lon) / OUTLINE_STEP_DEGREES);
    for (int i = 1; i <= steps; i++)
        msi_path_add(&shape->outline, (msi_point){from.lat + (to.lat - from.lat) * i / steps,
                                                  from.lon + (to.lon - from.lon) * i / steps});
    all->outline_points += (size_t)steps;
    msi_box here = {to.lat, to.lon, to.lat, to.lon};
    shape->box = shape->corners.count ? box_join(shape->box, here) : here;
    msi_path_add(&shape->corners, to);
}

/* Longitudes run on past 180 degrees, so that parts on either side of it are neighbours. */
static void add_position(fitting *all, part *shape, const json_t *position, double *shift)
{
    msi_point point = msi_position_read(position);
    all->positions++;
    all->invalid |= !json_is_number(json_array_get(position, 0)) ||
                    !json_is_number(json_array_get(position, 1)) || !msi_point_is_valid(point);
    if (all->invalid || is_too_large(all))
        return;
    if (!shape->corners.count && all->count)
        *shift = 360 * round((all->parts[0].box.west - point.lon) / 360);
    add_corner(all, shape, (msi_point){point.lat, point.lon + *shift});
}

static void add_part(void *context, const char *type, const json_t *coordinates)
{
    fitting *all = context;
    part shape = {.kind = !strcmp(type, "Polygon") ? RING : !strcmp(type, "Point") ? ROUND : LINE};
    const json_t *positions = shape.kind == RING ? json_array_get(coordinates, 0) : coordinates;
    double shift = 0;
    if (shape.kind == ROUND)
        add_position(all, &shape, coordinates, &shift);
    for (size_t i = 0; shape.kind != ROUND && i < json_array_size(positions); i++)
        add_position(all, &shape, json_array_get(positions, i), &shift);
    if (!shape.corners.count) {
        all->invalid |= !is_too_large(all);
        return;
    }
    if (shape.kind == RING) {
        add_corner(all, &shape, shape.corners.points[0]);
        all->simplified |= json_array_size(coordinates) > 1; /* holes are filled */
    }
    if (shape.corners.count == 1 || (shape.kind == RING && is_circle(&shape)))
        shape.kind = ROUND;
    shape.need = shape.kind == ROUND ? 1 : notice_shape_need(&shape.corners, shape.kind == RING);
    shape.room = (int)fmin(shape.need, NOTICE_MAX_AREAS + 1);
    all->parts[all->count++] = shape;
    if (all->count > MAX_PARTS)
        join_nearest(all, MAX_PARTS);
}

static int room_taken(const fitting *all)
{
    int sum = 0;
    for (int i = 0; i < all->count; i++)
        sum += all->parts[i].room;
    return sum;
}

static void share(fitting *all, int spare)
{
    int budget = NOTICE_MAX_AREAS - (room_taken(all) > NOTICE_MAX_AREAS ? spare : 0);
    while (room_taken(all) > budget) {
        part *largest = all->parts;
        for (int i = 1; i < all->count; i++)
            if (all->parts[i].room > largest->room)
                largest = &all->parts[i];
        if (largest->room > 2)
            largest->room--;
        else
            join_nearest(all, 1);
    }
    for (int i = 0; i < all->count; i++)
        while (all->parts[i].room < all->parts[i].need && room_taken(all) < budget)
            all->parts[i].room++;
}

static bool fit_part(fitting *all, const part *shape, notice_areas *out, double *moved)
{
    double off = 0;
    if (shape->kind == ROUND)
        return notice_shape_circle(&shape->corners, out);
    all->simplified |= shape->room < shape->need;
    if (shape->kind == LINE && notice_shape_line(&shape->corners, shape->room, out, &off)) {
        *moved = fmax(*moved, off);
        return true;
    }
    if (shape->kind == RING &&
        notice_shape_ring(&shape->corners, &shape->outline, shape->room, out))
        return true;
    all->simplified = true;
    return notice_shape_hull(&shape->outline, shape->room, out) ||
           notice_shape_circle(&shape->outline, out);
}

static bool fit_all(fitting *all, int spare, notice_areas *out, double *moved, sc_error *err)
{
    if (all->invalid)
        return error_set(err, ERROR_INVALID, "geometry",
                         "the geometry has a position that is not a longitude and a latitude");
    if (is_too_large(all))
        return error_set(err, ERROR_TOO_LARGE, "geometry",
                         "the geometry is too intricate for an area notice: the limit is %d "
                         "positions, and edges of 20,000 degrees in all",
                         ASM_NOTICE_MAX_POSITIONS);
    if (!all->count)
        return error_set(err, ERROR_UNPROCESSABLE, "geometry",
                         "an area notice needs a position or an area, and there is none");
    share(all, spare);
    for (int i = 0; i < all->count; i++)
        if (!fit_part(all, &all->parts[i], out, moved))
            return error_set(err, ERROR_UNPROCESSABLE, "geometry",
                             "the area is too wide for an area notice, whose largest circle has a "
                             "radius of 4,095 km");
    return true;
}

bool notice_fit(const json_t *geometry, int spare, notice_areas *out, json_t *warnings,
                sc_error *err)
{
    fitting all = {0};
    double moved = 0;
    msi_geometry_each(geometry, add_part, &all);
    bool ok = fit_all(&all, spare, out, &moved, err);
    if (ok && all.simplified)
        json_array_append_new(warnings, json_string("the area notice cannot hold the exact "
                                                    "geometry, and shows a larger area around it"));
    if (ok && moved > NOTABLE_METRES)
        json_array_append_new(
            warnings, json_sprintf("the area notice rounds bearings and distances, which moves a "
                                   "line by up to %.0f m",
                                   ceil(moved)));
    for (int i = 0; i < all.count; i++) {
        free(all.parts[i].corners.points);
        free(all.parts[i].outline.points);
    }
    return ok;
}
