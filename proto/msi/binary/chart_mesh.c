/* Splits the rings into borders at the points where neighbours change, and ranks each border's
 * points in the same way from either side. */
#include "proto/msi/binary/chart_mesh.h"

#include <math.h>

#include "common/util/mem.h"
#include "proto/msi/geometry_path.h"

#define METRES_PER_DEGREE 111700.0 /* at most, in any direction */

static int compare_points(chart_point a, chart_point b)
{
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

static int by_place(const void *a, const void *b, void *points)
{
    return compare_points(((const chart_point *)points)[*(const uint32_t *)a],
                          ((const chart_point *)points)[*(const uint32_t *)b]);
}

bool chart_mesh_raise(const chart_mesh *mesh, uint8_t *uses, uint32_t point, mesh_use use)
{
    bool raised = uses[point] < use;
    for (; uses[point] < use; point = mesh->twins[point])
        uses[point] = (uint8_t)use;
    return raised;
}

static void link_twins(chart_mesh *mesh)
{
    chart_point *points = mesh->layer->points;
    uint32_t *order = mem_alloc(mesh->count + 1, sizeof *order);
    for (uint32_t i = 0; i < mesh->count; i++)
        order[i] = i;
    qsort_r(order, mesh->count, sizeof *order, by_place, points);
    for (size_t i = 0, first = 0; i < mesh->count; i++) {
        bool last = i + 1 == mesh->count || by_place(&order[i], &order[i + 1], points) != 0;
        mesh->twins[order[i]] = order[last ? first : i + 1];
        first = last ? i + 1 : first;
    }
    free(order);
}

static const chart_ring *ring_of(const chart_layer *layer, uint32_t point)
{
    size_t low = 0, high = layer->ring_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(layer->rings[middle].first <= point ? &low : &high) = middle;
    }
    return &layer->rings[low];
}

/* The point `offset` further round the ring. */
static uint32_t along(const chart_ring *ring, uint32_t point, size_t offset)
{
    return ring->first + (uint32_t)((point - ring->first + offset) % ring->count);
}

/* Whether twins lie between the same two places. */
static bool share_neighbours(const chart_layer *layer, uint32_t a, uint32_t b)
{
    const chart_ring *ring_a = ring_of(layer, a), *ring_b = ring_of(layer, b);
    chart_point after_a = layer->points[along(ring_a, a, 1)];
    chart_point after_b = layer->points[along(ring_b, b, 1)];
    chart_point before_a = layer->points[along(ring_a, a, ring_a->count - 1)];
    chart_point before_b = layer->points[along(ring_b, b, ring_b->count - 1)];
    return (!compare_points(after_a, before_b) && !compare_points(before_a, after_b)) ||
           (!compare_points(after_a, after_b) && !compare_points(before_a, before_b));
}

static uint32_t lowest_point(const chart_layer *layer, const chart_ring *ring)
{
    uint32_t lowest = ring->first;
    for (uint32_t i = ring->first; i < ring->first + ring->count; i++)
        if (compare_points(layer->points[i], layer->points[lowest]) < 0)
            lowest = i;
    return lowest;
}

/* The point furthest from the line through two others, or from the one if they are the same. */
static uint32_t furthest_point(const chart_layer *layer, const chart_ring *ring, uint32_t from,
                               uint32_t to)
{
    const chart_point *points = layer->points;
    double dx = (double)points[to].x - points[from].x, dy = (double)points[to].y - points[from].y;
    double most = 0;
    uint32_t furthest = from;
    for (uint32_t i = ring->first; i < ring->first + ring->count; i++) {
        double x = (double)points[i].x - points[from].x, y = (double)points[i].y - points[from].y;
        double distance = from == to ? x * x + y * y : fabs(x * dy - y * dx);
        if (distance > most) {
            most = distance;
            furthest = i;
        }
    }
    return furthest;
}

/* Every outer ring of ice stays, and so do a shape's first ring and a ring with holes. */
static bool is_vital(const chart_layer *layer, size_t index)
{
    const chart_ring *ring = &layer->rings[index];
    bool first = !index || ring[-1].shape != ring->shape;
    bool holed = index + 1 < layer->ring_count && ring[1].shape == ring->shape && ring[1].hole;
    return first || (!ring->hole && (layer->icy[ring->shape] || holed));
}

/* A vital ring keeps a triangle of its own points. Any other needs one point to start from. */
static void pin_ring(chart_mesh *mesh, size_t index)
{
    const chart_layer *layer = mesh->layer;
    const chart_ring *ring = &layer->rings[index];
    uint32_t lowest = lowest_point(layer, ring);
    mesh->vital[index] = is_vital(layer, index);
    if (mesh->vital[index]) {
        uint32_t far = furthest_point(layer, ring, lowest, lowest);
        chart_mesh_raise(mesh, mesh->least, lowest, MESH_ROUNDED);
        chart_mesh_raise(mesh, mesh->least, far, MESH_ROUNDED);
        chart_mesh_raise(mesh, mesh->least, furthest_point(layer, ring, lowest, far), MESH_ROUNDED);
        return;
    }
    for (uint32_t i = ring->first; i < ring->first + ring->count; i++)
        if (mesh->least[i])
            return;
    chart_mesh_raise(mesh, mesh->least, lowest, MESH_ROUNDED);
}

/* Ranks the points within a border of `edges` edges, always from its lower end. */
static void rank_border(chart_mesh *mesh, const chart_ring *ring, uint32_t start, size_t edges)
{
    const chart_point *points = mesh->layer->points;
    int order = compare_points(points[start], points[along(ring, start, edges)]);
    if (!order)
        order =
            compare_points(points[along(ring, start, 1)], points[along(ring, start, edges - 1)]);
    double *x = mem_alloc(2 * (edges + 1), sizeof *x), *y = x + edges + 1;
    float *ranks = mem_alloc(edges + 1, sizeof *ranks);
    for (size_t i = 0; i <= edges; i++) {
        chart_point point = points[along(ring, start, order > 0 ? edges - i : i)];
        x[i] = point.x * mesh->metres_x;
        y[i] = point.y * mesh->metres_y;
    }
    msi_line_rank(x, y, edges + 1, ranks);
    for (size_t i = 1; i < edges; i++)
        mesh->ranks[along(ring, start, order > 0 ? edges - i : i)] = ranks[i];
    free(x);
    free(ranks);
}

static void rank_ring(chart_mesh *mesh, const chart_ring *ring)
{
    for (uint32_t start = ring->first; start < ring->first + ring->count; start++) {
        size_t edges = 1;
        while (mesh->least[start] && !mesh->least[along(ring, start, edges)])
            edges++;
        if (edges > 1)
            rank_border(mesh, ring, start, edges);
    }
}

chart_mesh chart_mesh_make(const chart_layer *layer)
{
    chart_mesh mesh = {.layer = layer};
    for (size_t i = 0; i < layer->ring_count; i++)
        mesh.count += layer->rings[i].count;
    mesh.metres_x = mesh.metres_y = layer->step * layer->map.unit;
    if (layer->map.kind == PROJECTION_GEOGRAPHIC) {
        double nearest_equator = fmin(fmax(fmax(layer->bottom, -layer->top), 0), 89);
        mesh.metres_y = layer->step * METRES_PER_DEGREE;
        mesh.metres_x = mesh.metres_y * cos(nearest_equator * MSI_RADIAN);
    }
    mesh.twins = mem_alloc(mesh.count + 1, sizeof *mesh.twins);
    link_twins(&mesh);
    mesh.ranks = mem_alloc(mesh.count + 1, sizeof *mesh.ranks);
    mesh.least = mem_alloc(mesh.count + 1, 1);
    mesh.uses = mem_alloc(mesh.count + 1, 1);
    mesh.vital = mem_alloc(layer->ring_count + 1, sizeof *mesh.vital);
    for (uint32_t i = 0; i < mesh.count; i++)
        if (mesh.twins[i] != i && !share_neighbours(layer, i, mesh.twins[i]))
            chart_mesh_raise(&mesh, mesh.least, i, MESH_ROUNDED);
    for (size_t i = 0; i < layer->ring_count; i++)
        pin_ring(&mesh, i);
    for (size_t i = 0; i < layer->ring_count; i++)
        rank_ring(&mesh, &layer->rings[i]);
    return mesh;
}

void chart_mesh_free(chart_mesh *mesh)
{
    free(mesh->twins);
    free(mesh->ranks);
    free(mesh->least);
    free(mesh->vital);
    free(mesh->uses);
    *mesh = (chart_mesh){0};
}
