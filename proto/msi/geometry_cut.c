/* Lines and areas, cut at the 180th meridian (RFC 7946, 3.1.9). A ring falls into chains that
 * start and end on the map's east or west side; they are joined again along the map's border. */
#include <math.h>

#include "common/util/mem.h"
#include "proto/msi/geometry_path.h"

enum {
    BORDER = 1080,     /* the way round the map, in degrees */
    MAX_CHAINS = 1000, /* a ring in more pieces is given as its bounds */
};

typedef struct {
    msi_path *paths;
    size_t count, capacity;
} chains;

/* The map's corners, anticlockwise, with points between so that no edge is ambiguous. */
static const msi_point BORDER_POINTS[] = {{-90, 180}, {90, 180},   {90, 90},   {90, 0},  {90, -90},
                                          {90, -180}, {-90, -180}, {-90, -90}, {-90, 0}, {-90, 90}};

static bool on_cut(msi_point point)
{
    return fabs(point.lon) == 180;
}

static bool same_place(msi_point a, msi_point b)
{
    return a.lat == b.lat && (a.lon == b.lon || fabs(a.lat) == 90 || (on_cut(a) && on_cut(b)));
}

static msi_point last_of(const msi_path *path)
{
    return path->points ? path->points[path->count - 1] : (msi_point){0};
}

/* The degrees east from one point to another, by the shorter way. */
static double eastward(msi_point from, msi_point to)
{
    double east = to.lon - from.lon;
    return east > 180 ? east - 360 : east < -180 ? east + 360 : east;
}

/* Copies points without repeats; false if one is not valid. */
static bool read_points(const msi_point *points, size_t count, msi_path *path)
{
    for (size_t i = 0; i < count; i++)
        if (!msi_point_is_valid(points[i]))
            return false;
    for (size_t i = 0; i < count; i++) {
        msi_path_add(path, points[i]);
        if (path->count > 1 && same_place(path->points[path->count - 2], last_of(path)))
            path->count--;
    }
    return path->count > 0;
}

/* A pole is a whole side of the map: a path reaches and leaves it along meridians. */
static void spread_poles(msi_path *path, bool closed)
{
    msi_path spread = {0};
    for (size_t i = 0, count = path->count; i < count; i++) {
        msi_point point = path->points[i];
        bool pole = fabs(point.lat) == 90;
        if (!pole)
            msi_path_add(&spread, point);
        if (pole && (closed || i > 0))
            msi_path_add(&spread,
                         (msi_point){point.lat, path->points[(i + count - 1) % count].lon});
        if (pole && (closed || i + 1 < count))
            msi_path_add(&spread, (msi_point){point.lat, path->points[(i + 1) % count].lon});
    }
    free(path->points);
    *path = spread;
}

static void add_stretch(chains *all, msi_point from, msi_point to)
{
    if (!all->count || last_of(&all->paths[all->count - 1]).lon != from.lon) {
        if (all->count == all->capacity) {
            all->capacity = 2 * all->capacity + 2;
            all->paths = mem_resize(all->paths, all->capacity, sizeof *all->paths);
        }
        all->paths[all->count++] = (msi_path){0};
    }
    msi_path_add(&all->paths[all->count - 1], from);
    msi_path_add(&all->paths[all->count - 1], to);
}

static void add_edge(chains *all, msi_point from, msi_point to, bool ring)
{
    double east = eastward(from, to), side = east > 0 ? 180 : -180;
    if (on_cut(from) && on_cut(to)) {
        /* A ring's inside is on its left; a line stays on the side where it is. */
        double stay = all->count ? last_of(&all->paths[all->count - 1]).lon : from.lon;
        from.lon = to.lon = !ring ? stay : to.lat > from.lat ? 180 : -180;
    } else if (on_cut(from)) {
        from.lon = -side;
    } else if (on_cut(to)) {
        to.lon = side;
    } else if (fabs(to.lon - from.lon) > 180) {
        double lat = from.lat + (to.lat - from.lat) * (side - from.lon) / east;
        add_stretch(all, from, (msi_point){lat, side});
        from = (msi_point){lat, -side};
    }
    if (from.lat != to.lat || from.lon != to.lon)
        add_stretch(all, from, to);
}

static void chains_free(chains *all)
{
    for (size_t i = 0; i < all->count; i++)
        free(all->paths[i].points);
    free(all->paths);
}

static json_t *chains_to_lines(const chains *all)
{
    json_t *parts = json_array();
    for (size_t i = 0; i < all->count; i++)
        json_array_append_new(parts,
                              msi_geometry_make("LineString", msi_path_to_json(&all->paths[i])));
    return msi_geometry_merge(parts);
}

json_t *msi_geometry_line(const msi_point *points, size_t count)
{
    if (!points)
        return NULL;
    msi_path path = {0};
    chains all = {0};
    bool valid = read_points(points, count, &path);
    if (path.count > 1)
        spread_poles(&path, false);
    for (size_t i = 1; i < path.count; i++)
        add_edge(&all, path.points[i - 1], path.points[i], false);
    json_t *line = all.count ? chains_to_lines(&all) : valid ? msi_geometry_point(*points) : NULL;
    chains_free(&all);
    free(path.points);
    return line;
}

static void reverse(msi_path *path)
{
    for (size_t i = 0; i < path->count / 2; i++) {
        msi_point *low = &path->points[i], *high = &path->points[path->count - 1 - i], kept = *low;
        *low = *high;
        *high = kept;
    }
}

/* Turns a ring so that its inside is on its left, and says whether it goes round a pole. The
 * inside is then the side of the nearer pole. */
static bool orient(msi_path *ring)
{
    double turn = 0, area = 0, height = 0;
    for (size_t i = 0; i < ring->count; i++) {
        msi_point from = ring->points[i], to = ring->points[(i + 1) % ring->count];
        double east = eastward(from, to), lat = (from.lat + to.lat) / 2;
        turn += east;
        area -= east * (lat - ring->points[0].lat);
        height += east * sin(lat * MSI_RADIAN);
    }
    bool polar = fabs(turn) > 180;
    if ((polar ? height : area) < 0)
        reverse(ring);
    return polar;
}

/* How far anticlockwise round the border a point lies from the south-east corner. */
static double border_place(msi_point point)
{
    return point.lon == 180    ? 90 + point.lat
           : point.lon == -180 ? 630 - point.lat
           : point.lat > 0     ? 360 - point.lon
                               : 900 + point.lon;
}

static double border_way(msi_point from, msi_point to)
{
    return fmod(border_place(to) - border_place(from) + BORDER, BORDER);
}

static void follow_border(msi_path *ring, msi_point to)
{
    msi_point from = last_of(ring);
    size_t count = COUNT_OF(BORDER_POINTS), first = from.lon > 0 ? 1 : 6;
    for (size_t i = 0; i < count; i++) {
        msi_point corner = BORDER_POINTS[(first + i) % count];
        if (border_way(from, corner) >= border_way(from, to))
            break;
        msi_path_add(ring, corner);
    }
}

/* The unused chain that starts next along the border. Only a ring round a pole changes sides. */
static size_t next_chain(const chains *all, const bool *used, size_t first, msi_point end,
                         bool polar)
{
    size_t best = first;
    double shortest = INFINITY;
    for (size_t i = 0; i < all->count; i++) {
        msi_point start = all->paths[i].points[0];
        double way = border_way(end, start) + (!polar && start.lon != end.lon ? BORDER : 0);
        if ((!used[i] || i == first) && way < shortest) {
            shortest = way;
            best = i;
        }
    }
    return best;
}

static json_t *close_ring(const chains *all, bool *used, size_t first, bool polar)
{
    msi_path ring = {0};
    size_t at = first;
    do {
        used[at] = true;
        for (size_t i = 0; i < all->paths[at].count; i++)
            msi_path_add(&ring, all->paths[at].points[i]);
        msi_point end = last_of(&all->paths[at]);
        at = next_chain(all, used, first, end, polar);
        if (polar && end.lon != all->paths[at].points[0].lon)
            follow_border(&ring, all->paths[at].points[0]);
    } while (at != first);
    msi_path_add(&ring, all->paths[first].points[0]);
    if (!polar)
        orient(&ring); /* a ring that crosses itself has pieces that turn the other way */
    json_t *positions = msi_path_to_json(&ring);
    free(ring.points);
    return ring.count < 4 ? msi_geometry_make("LineString", positions)
                          : msi_geometry_make("Polygon", json_pack("[o]", positions));
}

/* The ring's first point is no place to break a chain. */
static void join_last_to_first(chains *all)
{
    msi_path *first = &all->paths[0], *last = &all->paths[all->count - 1];
    if (all->count == 1 || last_of(last).lon != first->points[0].lon)
        return;
    for (size_t i = 0; i < first->count; i++)
        msi_path_add(last, first->points[i]);
    free(first->points);
    *first = *last;
    all->count--;
}

static json_t *chains_to_bounds(const chains *all, bool polar)
{
    msi_box box = {0};
    json_t *lines = chains_to_lines(all);
    msi_geometry_bounds(lines, &box);
    json_decref(lines);
    if (polar)
        box = box.north > -box.south ? (msi_box){box.south, -180, 90, 180}
                                     : (msi_box){-90, -180, box.north, 180};
    return msi_geometry_box(box);
}

static json_t *cut_ring(msi_path *ring)
{
    spread_poles(ring, true);
    bool polar = orient(ring), used[MAX_CHAINS] = {0};
    chains all = {0};
    for (size_t i = 0; i < ring->count; i++)
        add_edge(&all, ring->points[i], ring->points[(i + 1) % ring->count], true);
    if (all.count)
        join_last_to_first(&all);
    json_t *parts = json_array();
    if (all.count > MAX_CHAINS)
        json_array_append_new(parts, chains_to_bounds(&all, polar));
    for (size_t i = 0; all.count <= MAX_CHAINS && i < all.count; i++)
        if (!used[i])
            json_array_append_new(parts, close_ring(&all, used, i, polar));
    chains_free(&all);
    return msi_geometry_merge(parts);
}

/* Corners at both -180 and 180, and nowhere else, are how people write a band round the world. */
static bool is_band(const msi_point *ring, size_t count, msi_box *band)
{
    *band = (msi_box){90, 180, -90, -180};
    for (size_t i = 0; i < count; i++) {
        if (!on_cut(ring[i]) || !msi_point_is_valid(ring[i]))
            return false;
        *band = (msi_box){fmin(band->south, ring[i].lat), fmin(band->west, ring[i].lon),
                          fmax(band->north, ring[i].lat), fmax(band->east, ring[i].lon)};
    }
    return count >= 4 && band->west < band->east && band->south < band->north;
}

static bool has_three_places(const msi_path *path)
{
    for (size_t i = 2; i < path->count; i++)
        if (!same_place(path->points[i], path->points[0]) &&
            !same_place(path->points[i], path->points[1]))
            return true;
    return false;
}

json_t *msi_geometry_area(const msi_point *ring, size_t count)
{
    msi_box band;
    msi_path path = {0};
    if (is_band(ring, count, &band))
        return msi_geometry_box(band);
    read_points(ring, count, &path);
    if (path.count > 1 && same_place(path.points[0], last_of(&path)))
        path.count--;
    json_t *area = has_three_places(&path)
                       ? cut_ring(&path)
                       : msi_geometry_line(path.points, path.count < 2 ? path.count : 2);
    free(path.points);
    return area;
}
