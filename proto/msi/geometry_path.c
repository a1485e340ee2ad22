#include "proto/msi/geometry_path.h"

#include <math.h>

#include "common/util/mem.h"

enum {
    /* Deeper than this a stretch is halved instead, so that no line takes quadratic time. */
    MAX_UNEVEN_SPLITS = 48
};

static double rounded(double degrees)
{
    return round(degrees * 1e7) / 1e7 + 0.0; /* the sum has no negative zero */
}

void msi_path_add(msi_path *path, msi_point point)
{
    point = (msi_point){rounded(point.lat), rounded(point.lon)};
    const msi_point *last = path->count ? &path->points[path->count - 1] : NULL;
    if (last && last->lat == point.lat && last->lon == point.lon)
        return;
    if (!path->points || path->count == path->capacity) {
        path->capacity = 2 * path->capacity + 8;
        path->points = mem_resize(path->points, path->capacity, sizeof *path->points);
    }
    path->points[path->count++] = point;
}

msi_point msi_position_read(const json_t *position)
{
    return (msi_point){json_number_value(json_array_get(position, 1)),
                       json_number_value(json_array_get(position, 0))};
}

msi_path msi_path_read(const json_t *positions)
{
    msi_path path = {0};
    for (size_t i = 0; i < json_array_size(positions); i++)
        msi_path_add(&path, msi_position_read(json_array_get(positions, i)));
    return path;
}

json_t *msi_path_to_json(const msi_path *path)
{
    json_t *positions = json_array();
    for (size_t i = 0; i < path->count; i++)
        json_array_append_new(positions,
                              json_pack("[f,f]", path->points[i].lon, path->points[i].lat));
    return positions;
}

json_t *msi_geometry_make(const char *type, json_t *coordinates)
{
    return json_pack("{s:s, s:o}", "type", type, "coordinates", coordinates);
}

double msi_box_width(msi_box box)
{
    return box.east - box.west + (box.west > box.east ? 360 : 0);
}

/* Ranks the points between 0 and `last`, none above `ceiling`. */
static void rank_between(const double *x, const double *y, size_t last, float ceiling, int depth,
                         float *ranks)
{
    if (last < 2)
        return;
    double dx = x[last] - x[0], dy = y[last] - y[0], length = dx * dx + dy * dy, worst = 0;
    size_t split = last / 2;
    for (size_t i = 1; i < last; i++) {
        double px = x[i] - x[0], py = y[i] - y[0];
        double along = length > 0 ? (px * dx + py * dy) / length : 0;
        along = along < 0 ? 0 : along > 1 ? 1 : along;
        px -= along * dx;
        py -= along * dy;
        if (px * px + py * py > worst) {
            worst = px * px + py * py;
            split = depth < MAX_UNEVEN_SPLITS ? i : split;
        }
    }
    ranks[split] = (float)fmin(ceiling, sqrt(worst));
    rank_between(x, y, split, ranks[split], depth + 1, ranks);
    rank_between(x + split, y + split, last - split, ranks[split], depth + 1, ranks + split);
}

void msi_line_rank(const double *x, const double *y, size_t count, float *ranks)
{
    if (!count)
        return;
    ranks[0] = ranks[count - 1] = INFINITY;
    rank_between(x, y, count - 1, INFINITY, 0, ranks);
}
