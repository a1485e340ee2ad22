/* The boxes around a geometry: its bounds, and the address of the ships in and near it. */
#include <math.h>

#include "common/util/mem.h"
#include "proto/msi/geometry_path.h"

enum {
    MAX_COMPARED = 96 /* more boxes than this are first joined in order of longitude */
};

typedef struct {
    msi_box *boxes;
    size_t count, capacity;
} cover;

static void extend(msi_box *box, const json_t *coordinates)
{
    if (json_is_number(json_array_get(coordinates, 0))) {
        msi_point point = msi_position_read(coordinates);
        *box = (msi_box){fmin(box->south, point.lat), fmin(box->west, point.lon),
                         fmax(box->north, point.lat), fmax(box->east, point.lon)};
        return;
    }
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        extend(box, json_array_get(coordinates, i));
}

static void add_part(void *context, const char *type, const json_t *coordinates)
{
    (void)type;
    cover *all = context;
    msi_box box = {90, 180, -90, -180};
    extend(&box, coordinates);
    if (box.south > box.north)
        return;
    if (all->count == all->capacity) {
        all->capacity = 2 * all->capacity + 4;
        all->boxes = mem_resize(all->boxes, all->capacity, sizeof *all->boxes);
    }
    all->boxes[all->count++] = box;
}

static int by_west(const void *a, const void *b)
{
    double first = ((const msi_box *)a)->west, second = ((const msi_box *)b)->west;
    return (first > second) - (first < second);
}

/* A box for each part, from west to east. None crosses the 180th meridian. */
static cover cover_parts(const json_t *geometry)
{
    cover all = {0};
    msi_geometry_each(geometry, add_part, &all);
    if (all.count)
        qsort(all.boxes, all.count, sizeof *all.boxes, by_west);
    return all;
}

/* The bounds of such boxes leave out the widest gap between them. */
static msi_box bounds_of(const msi_box *boxes, size_t count)
{
    msi_box bounds = boxes[0];
    for (size_t i = 1; i < count; i++)
        bounds = (msi_box){fmin(bounds.south, boxes[i].south), bounds.west,
                           fmax(bounds.north, boxes[i].north), fmax(bounds.east, boxes[i].east)};
    double widest = 360 - (bounds.east - bounds.west), reach = boxes[0].east;
    for (size_t i = 1; i < count; i++) {
        if (boxes[i].west - reach > widest) {
            widest = boxes[i].west - reach;
            bounds.west = boxes[i].west;
            bounds.east = reach;
        }
        reach = fmax(reach, boxes[i].east);
    }
    return bounds;
}

bool msi_geometry_bounds(const json_t *geometry, msi_box *box)
{
    cover all = cover_parts(geometry);
    if (all.count)
        *box = bounds_of(all.boxes, all.count);
    free(all.boxes);
    return all.count > 0;
}

static msi_box box_from(double south, double west, double north, double width)
{
    if (width > 359.99)
        return (msi_box){south, -180, north, 180};
    return (msi_box){south, remainder(west, 360), north, remainder(west + width, 360)};
}

/* Adds a margin, and a little more so that rounding to an address's units loses nothing. */
static msi_box widen(msi_box box, double margin_nm)
{
    double slack = 1.0 / MSI_UNITS_PER_DEGREE, margin = margin_nm / MSI_NM_PER_DEGREE;
    double highest = fmax(fabs(box.south), fabs(box.north)), aside = 180;
    if (margin == 0)
        aside = slack;
    else if (highest + margin < 90)
        aside = asin(fmin(sin(margin * MSI_RADIAN) / cos(highest * MSI_RADIAN), 1)) / MSI_RADIAN +
                slack;
    return box_from(fmax(box.south - margin - slack, -90), box.west - aside,
                    fmin(box.north + margin + slack, 90), msi_box_width(box) + 2 * aside);
}

/* How far east of `a`'s west edge a box must reach to hold both. */
static double width_from(msi_box a, msi_box b)
{
    return fmax(msi_box_width(a), fmod(b.west - a.west + 360, 360) + msi_box_width(b));
}

static msi_box join(msi_box a, msi_box b)
{
    double from_a = width_from(a, b), from_b = width_from(b, a);
    return box_from(fmin(a.south, b.south), from_a <= from_b ? a.west : b.west,
                    fmax(a.north, b.north), fmin(from_a, from_b));
}

static double surface(msi_box box)
{
    return msi_box_width(box) * (sin(box.north * MSI_RADIAN) - sin(box.south * MSI_RADIAN));
}

/* Joins the two boxes that add the least sea, if that is none or `must` is set. */
static bool join_nearest(cover *all, bool must)
{
    size_t kept = 0, gone = 0;
    double least = must ? INFINITY : 0;
    for (size_t i = 0; i < all->count; i++)
        for (size_t k = i + 1; k < all->count; k++) {
            msi_box a = all->boxes[i], b = all->boxes[k];
            double added = surface(join(a, b)) - surface(a) - surface(b);
            if (added <= least) {
                least = added;
                kept = i;
                gone = k;
            }
        }
    if (!gone)
        return false;
    all->boxes[kept] = join(all->boxes[kept], all->boxes[gone]);
    all->boxes[gone] = all->boxes[--all->count];
    return true;
}

/* Joins the neighbours in longitude that are closest together. */
static void join_runs(cover *all)
{
    for (int doubling = -10; all->count > MAX_COMPARED; doubling++) {
        size_t count = 1;
        for (size_t i = 1; i < all->count; i++) {
            msi_box *run = &all->boxes[count - 1], next = all->boxes[i];
            if (next.west - run->west > ldexp(1, doubling))
                all->boxes[count++] = next;
            else
                *run = (msi_box){fmin(run->south, next.south), run->west,
                                 fmax(run->north, next.north), fmax(run->east, next.east)};
        }
        all->count = count;
    }
}

static int32_t units(double degrees)
{
    return (int32_t)lround(degrees * MSI_UNITS_PER_DEGREE);
}

bool msi_geometry_address(const json_t *geometry, double margin_nm, msi_address *address,
                          sc_error *err)
{
    if (!(margin_nm >= 0))
        return error_set(err, ERROR_INVALID, "margin", "the margin must be zero or more");
    cover all = cover_parts(geometry);
    join_runs(&all);
    for (size_t i = 0; i < all.count; i++)
        all.boxes[i] = widen(all.boxes[i], margin_nm);
    while (join_nearest(&all, address->count + all.count > MSI_MAX_RECIPIENTS))
        continue;
    bool ok = true;
    for (size_t i = 0; ok && i < all.count; i++) {
        msi_box box = all.boxes[i];
        msi_recipient to = {
            .kind = MSI_TO_BOX,
            .box = {units(box.south), units(box.west), units(box.north), units(box.east)}};
        ok = msi_address_add(address, to, err);
    }
    free(all.boxes);
    return ok;
}
