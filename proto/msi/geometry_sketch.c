/* A geometry with fewer positions: each part keeps its share, and of that the most telling. */
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/geometry_path.h"

enum {
    LEAST_IN_LINE = 2,
    LEAST_IN_RING = 5,
};

typedef struct {
    size_t positions, least; /* in all parts: as they are, and at the fewest */
    size_t stride, seen;     /* one part in `stride` is kept */
    double share;
    json_t *parts;
} sketch;

typedef struct {
    float rank;
    size_t index;
} choice;

static int by_rank(const void *a, const void *b)
{
    const choice *first = a, *second = b;
    if (first->rank != second->rank)
        return first->rank > second->rank ? -1 : 1;
    return (first->index > second->index) - (first->index < second->index);
}

static json_t *thin(const json_t *positions, double share, size_t least)
{
    size_t count = json_array_size(positions), wanted = (size_t)(share * (double)count);
    double *x = mem_alloc(2 * count + 1, sizeof *x), *y = x + count;
    float *ranks = mem_alloc(count + 1, sizeof *ranks);
    choice *choices = mem_alloc(count + 1, sizeof *choices);
    for (size_t i = 0; i < count; i++) {
        msi_point point = msi_position_read(json_array_get(positions, i));
        x[i] = point.lon;
        y[i] = point.lat;
    }
    msi_line_rank(x, y, count, ranks);
    for (size_t i = 0; i < count; i++)
        choices[i] = (choice){ranks[i], i};
    qsort(choices, count, sizeof *choices, by_rank);
    for (size_t i = wanted > least ? wanted : least; i < count; i++)
        ranks[choices[i].index] = -1;
    json_t *kept = json_array();
    for (size_t i = 0; i < count; i++)
        if (ranks[i] >= 0)
            json_array_append_new(kept, json_deep_copy(json_array_get(positions, i)));
    free(x);
    free(ranks);
    free(choices);
    return kept;
}

static void count_part(void *context, const char *type, const json_t *coordinates)
{
    sketch *state = context;
    bool area = strcmp(type, "Polygon") == 0, line = strcmp(type, "LineString") == 0;
    state->least += area ? LEAST_IN_RING : line ? LEAST_IN_LINE : 1;
    state->positions += area ? 0 : line ? json_array_size(coordinates) : 1;
    for (size_t i = 0; area && i < json_array_size(coordinates); i++)
        state->positions += json_array_size(json_array_get(coordinates, i));
}

/* An area loses its holes. */
static void sketch_part(void *context, const char *type, const json_t *coordinates)
{
    sketch *state = context;
    json_t *kept;
    if (state->seen++ % state->stride)
        return;
    if (strcmp(type, "Polygon") == 0)
        kept = json_pack("[o]", thin(json_array_get(coordinates, 0), state->share, LEAST_IN_RING));
    else if (strcmp(type, "LineString") == 0)
        kept = thin(coordinates, state->share, LEAST_IN_LINE);
    else
        kept = json_deep_copy(coordinates);
    json_array_append_new(state->parts, msi_geometry_make(type, kept));
}

json_t *msi_geometry_sketch(const json_t *geometry, size_t points)
{
    sketch state = {0};
    msi_geometry_each(geometry, count_part, &state);
    if (state.positions <= points)
        return json_deep_copy(geometry);
    state.stride = points ? (state.least + points - 1) / points : state.least;
    state.share = (double)points / (double)state.positions;
    state.parts = json_array();
    msi_geometry_each(geometry, sketch_part, &state);
    return msi_geometry_merge(state.parts);
}
