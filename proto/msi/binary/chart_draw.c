/* Draws a mesh at a tolerance. Where that makes edges meet or turns a ring over, it puts points
 * back until they no longer do. */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/binary/chart_mesh.h"

/* The tolerance is shared between leaving points out and rounding, which moves a point by 0.71 of
 * the grid at most. */
#define THINNING_SHARE 0.8
#define GRID_SHARE 0.25

enum {
    MAX_MENDINGS = 24,
    MAX_COMPARISONS = 100000000, /* of edges, in one drawing */
    MAX_GRID_POWER = 20,
};

typedef struct {
    uint32_t from, to, ring;
    int32_t left, right, bottom, top;
} edge;

typedef struct {
    chart_mesh *mesh;
    uint8_t *next; /* the uses for the next round */
    edge *edges;
    size_t count, faults, comparisons;
    bool changed;
} mending;

static chart_point place(const chart_mesh *mesh, uint32_t index)
{
    chart_point point = mesh->layer->points[index];
    if (mesh->uses[index] == MESH_EXACT)
        return point;
    int32_t half = mesh->grid / 2;
    chart_point rounded = {(point.x + half) & -mesh->grid, (point.y + half) & -mesh->grid};
    if (mesh->layer->map.kind != PROJECTION_GEOGRAPHIC)
        return rounded;
    /* A chart that is cut at the 180th meridian, or reaches a pole, stays so. */
    double lon = fabs(point.x * mesh->layer->step), lat = fabs(point.y * mesh->layer->step);
    return (chart_point){lon == 180 ? point.x : rounded.x, lat == 90 ? point.y : rounded.y};
}

static bool same(chart_point a, chart_point b)
{
    return a.x == b.x && a.y == b.y;
}

/* Above zero if `c` is left of the way from `a` to `b`. */
static int side(chart_point a, chart_point b, chart_point c)
{
    int64_t up = ((int64_t)b.x - a.x) * ((int64_t)c.y - a.y);
    int64_t down = ((int64_t)b.y - a.y) * ((int64_t)c.x - a.x);
    return (up > down) - (up < down);
}

/* Twice the area of a ring as drawn, above zero if it runs anticlockwise. */
static double drawn_area(const chart_mesh *mesh, const chart_ring *ring)
{
    double area = 0;
    chart_point first = {0}, last = {0};
    bool started = false;
    for (uint32_t i = ring->first; i < ring->first + ring->count; i++) {
        if (!mesh->uses[i])
            continue;
        chart_point point = place(mesh, i);
        if (!started)
            first = last = point;
        started = true;
        area += ((double)last.x - first.x) * ((double)point.y - first.y) -
                ((double)point.x - first.x) * ((double)last.y - first.y);
        last = point;
    }
    return area;
}

static uint32_t after(const chart_ring *ring, uint32_t point)
{
    return point + 1 == ring->first + ring->count ? ring->first : point + 1;
}

/* Puts back the most telling point of an edge, or else stops rounding its ends. */
static void refine(mending *state, const edge *which)
{
    const chart_mesh *mesh = state->mesh;
    const chart_ring *ring = &mesh->layer->rings[which->ring];
    uint32_t best = after(ring, which->from);
    for (uint32_t i = best; i != which->to; i = after(ring, i))
        best = mesh->ranks[i] > mesh->ranks[best] ? i : best;
    if (best != which->to && mesh->ranks[best] > mesh->grid * mesh->metres_y / 2) {
        state->changed |= chart_mesh_raise(mesh, state->next, best, MESH_ROUNDED);
        return;
    }
    if (best != which->to && mesh->uses[which->from] == MESH_EXACT &&
        mesh->uses[which->to] == MESH_EXACT)
        state->changed |= chart_mesh_raise(mesh, state->next, best, MESH_EXACT);
    state->changed |= chart_mesh_raise(mesh, state->next, which->from, MESH_EXACT);
    state->changed |= chart_mesh_raise(mesh, state->next, which->to, MESH_EXACT);
}

/* Lists the edges of a ring that is drawn, and refines them all if it is not as it should be. */
static void list_edges(mending *state, uint32_t index)
{
    const chart_mesh *mesh = state->mesh;
    const chart_ring *ring = &mesh->layer->rings[index];
    double area = drawn_area(mesh, ring);
    if (area == 0 && !mesh->vital[index])
        return;
    bool wrong = ring->count > 2 && (area == 0 || (area > 0) != ring->hole);
    state->faults += wrong;
    for (uint32_t from = ring->first; from < ring->first + ring->count; from++) {
        if (!mesh->uses[from])
            continue;
        uint32_t to = after(ring, from);
        while (!mesh->uses[to])
            to = after(ring, to);
        chart_point a = place(mesh, from), b = place(mesh, to);
        state->edges[state->count] = (edge){from,
                                            to,
                                            index,
                                            a.x < b.x ? a.x : b.x,
                                            a.x < b.x ? b.x : a.x,
                                            a.y < b.y ? a.y : b.y,
                                            a.y < b.y ? b.y : a.y};
        if (wrong)
            refine(state, &state->edges[state->count]);
        state->count++;
    }
}

/* Whether a point lies on an edge, other than as the twin of one of its ends. */
static bool lies_on(const chart_mesh *mesh, uint32_t point, const edge *line)
{
    const chart_point *points = mesh->layer->points;
    chart_point at = place(mesh, point);
    return !same(points[point], points[line->from]) && !same(points[point], points[line->to]) &&
           at.x >= line->left && at.x <= line->right && at.y >= line->bottom && at.y <= line->top &&
           side(place(mesh, line->from), place(mesh, line->to), at) == 0;
}

/* Edges may not cross; and within one shape they may not touch, or lie on one another. */
static bool clash(const chart_mesh *mesh, const edge *one, const edge *other)
{
    chart_point a = place(mesh, one->from), b = place(mesh, one->to);
    chart_point c = place(mesh, other->from), d = place(mesh, other->to);
    if (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0)
        return true;
    if (mesh->layer->rings[one->ring].shape != mesh->layer->rings[other->ring].shape)
        return false;
    return (same(a, d) && same(b, c)) || (same(a, c) && same(b, d)) ||
           lies_on(mesh, one->from, other) || lies_on(mesh, one->to, other) ||
           lies_on(mesh, other->from, one) || lies_on(mesh, other->to, one);
}

static int by_left(const void *a, const void *b)
{
    int32_t first = ((const edge *)a)->left, second = ((const edge *)b)->left;
    return (first > second) - (first < second);
}

static void find_clashes(mending *state)
{
    const edge *end = state->edges + state->count;
    qsort(state->edges, state->count, sizeof *state->edges, by_left);
    for (const edge *one = state->edges; one < end; one++)
        for (const edge *other = one + 1; other < end && other->left <= one->right; other++) {
            if (++state->comparisons > MAX_COMPARISONS) {
                state->faults++;
                state->changed = false;
                return;
            }
            if (other->bottom > one->top || other->top < one->bottom)
                continue;
            state->comparisons += 10;
            if (!clash(state->mesh, one, other))
                continue;
            state->faults++;
            state->comparisons += 100;
            refine(state, one);
            refine(state, other);
        }
}

bool chart_mesh_draw(chart_mesh *mesh, double tolerance, size_t most, mesh_report *report)
{
    mesh->grid =
        1 << (int)fmin(fmax(log2(GRID_SHARE * tolerance / mesh->metres_y), 0), MAX_GRID_POWER);
    mending state = {.mesh = mesh, .next = mem_copy(mesh->least, mesh->count), .changed = true};
    for (uint32_t i = 0; i < mesh->count; i++)
        if (mesh->ranks[i] > THINNING_SHARE * tolerance)
            chart_mesh_raise(mesh, state.next, i, MESH_ROUNDED);
    size_t used = 0;
    for (int round = 0; round < MAX_MENDINGS && state.changed; round++) {
        memcpy(mesh->uses, state.next, mesh->count);
        used = 0;
        for (size_t i = 0; i < mesh->count; i++)
            used += mesh->uses[i] != MESH_LEFT_OUT;
        if (used > most)
            break;
        state.edges = mem_resize(state.edges, used + 1, sizeof *state.edges);
        state.count = state.faults = 0;
        state.changed = false;
        for (uint32_t i = 0; i < mesh->layer->ring_count; i++)
            list_edges(&state, i);
        find_clashes(&state);
    }
    report->faults += state.faults;
    free(state.edges);
    free(state.next);
    return used <= most;
}

typedef struct {
    double *x, *y;
    int *starts;
    int points, parts;
} outline;

static void add_ring(const chart_mesh *mesh, const chart_ring *ring, outline *shape)
{
    int start = shape->starts[shape->parts++] = shape->points;
    for (uint32_t i = ring->first; i < ring->first + ring->count; i++) {
        if (!mesh->uses[i])
            continue;
        chart_point point = place(mesh, i);
        shape->x[shape->points] = point.x * mesh->layer->step;
        shape->y[shape->points++] = point.y * mesh->layer->step;
    }
    shape->x[shape->points] = shape->x[start];
    shape->y[shape->points++] = shape->y[start];
}

/* Writes the shape whose rings start at `index`, or an empty one if that is past the last. */
static bool write_shape(const chart_mesh *mesh, size_t index, SHPHandle file, mesh_report *report)
{
    const chart_layer *layer = mesh->layer;
    size_t end = index, room = 1;
    for (; end < layer->ring_count && layer->rings[end].shape == layer->rings[index].shape; end++)
        room += layer->rings[end].count + 1;
    outline shape = {.x = mem_alloc(room, sizeof(double)),
                     .y = mem_alloc(room, sizeof(double)),
                     .starts = mem_alloc(end - index + 1, sizeof(int))};
    for (; index < end; index++) {
        const chart_ring *ring = &layer->rings[index];
        if (mesh->vital[index] || drawn_area(mesh, ring) != 0)
            add_ring(mesh, ring, &shape);
        else
            ++*(ring->hole ? &report->holes_dropped : &report->pieces_dropped);
    }
    SHPObject *object =
        SHPCreateObject(shape.parts ? SHPT_POLYGON : SHPT_NULL, -1, shape.parts, shape.starts, NULL,
                        shape.points, shape.x, shape.y, NULL, NULL);
    bool ok = object && SHPWriteObject(file, -1, object) >= 0;
    report->points += (size_t)shape.points;
    SHPDestroyObject(object);
    free(shape.x);
    free(shape.y);
    free(shape.starts);
    return ok;
}

bool chart_mesh_write(const chart_mesh *mesh, shape_set *set, mesh_report *report)
{
    const chart_layer *layer = mesh->layer;
    size_t *first_rings = mem_alloc(layer->shape_count + 1, sizeof *first_rings);
    for (size_t i = 0; i < layer->shape_count; i++)
        first_rings[i] = layer->ring_count;
    for (size_t i = layer->ring_count; i--;)
        first_rings[layer->rings[i].shape] = i;
    SHPHandle file = shape_set_create_polygons(set);
    bool ok = file != NULL;
    for (size_t i = 0; ok && i < layer->shape_count; i++)
        ok = write_shape(mesh, first_rings[i], file, report);
    if (file)
        SHPClose(file);
    free(first_rings);
    return ok;
}
