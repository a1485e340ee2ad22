/* Whether a geometry and a box have any point in common. */
#include <math.h>
#include <string.h>

#include "proto/msi/geometry_path.h"

typedef struct {
    msi_box box; /* its east edge is never less than its west, and may be past 180 */
    bool touched;
} search;

/* Narrows the share of an edge that lies from `low` to `high` on one axis. */
static bool clip(double from, double to, double low, double high, double share[2])
{
    if (from == to)
        return from >= low && from <= high;
    double a = (low - from) / (to - from), b = (high - from) / (to - from);
    share[0] = fmax(share[0], fmin(a, b));
    share[1] = fmin(share[1], fmax(a, b));
    return share[0] <= share[1];
}

static bool edge_touches(msi_point from, msi_point to, msi_box box)
{
    if (fmax(from.lat, to.lat) + box.north == 180 || fmin(from.lat, to.lat) + box.south == -180)
        return true; /* they meet at a pole */
    for (int turn = -360; turn <= 360; turn += 360) {
        double share[2] = {0, 1};
        if (clip(from.lat, to.lat, box.south, box.north, share) &&
            clip(from.lon, to.lon, box.west + turn, box.east + turn, share))
            return true;
    }
    return false;
}

/* Also turns `inside` over at each edge that passes east of the box's south-west corner. */
static bool line_touches(const json_t *positions, msi_box box, bool *inside)
{
    msi_point from = msi_position_read(json_array_get(positions, 0));
    for (size_t i = 0; i < json_array_size(positions); i++) {
        msi_point to = msi_position_read(json_array_get(positions, i));
        if (edge_touches(from, to, box))
            return true;
        if ((from.lat > box.south) != (to.lat > box.south) &&
            box.west <
                from.lon + (to.lon - from.lon) * (box.south - from.lat) / (to.lat - from.lat))
            *inside = !*inside;
        from = to;
    }
    return false;
}

static void try_part(void *context, const char *type, const json_t *coordinates)
{
    search *state = context;
    bool inside = false;
    if (state->touched)
        return;
    if (strcmp(type, "Point") == 0) {
        msi_point point = msi_position_read(coordinates);
        state->touched = edge_touches(point, point, state->box);
    } else if (strcmp(type, "LineString") == 0) {
        state->touched = line_touches(coordinates, state->box, &inside);
    } else {
        for (size_t i = 0; i < json_array_size(coordinates); i++)
            state->touched |= line_touches(json_array_get(coordinates, i), state->box, &inside);
        state->touched |= inside;
    }
}

bool msi_geometry_touches(const json_t *geometry, msi_box box)
{
    search state = {.box = box};
    state.box.east += box.west > box.east ? 360 : 0;
    msi_geometry_each(geometry, try_part, &state);
    return state.touched;
}
