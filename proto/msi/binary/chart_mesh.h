/* A layer's polygons as one mesh, to be drawn with fewer points. Whatever happens to a point
 * happens to it in every ring that has it, so neighbours keep a common border. */
#pragma once

#include "proto/msi/binary/chart.h"

typedef enum {
    MESH_LEFT_OUT,
    MESH_ROUNDED, /* to a grid, on which numbers compress well */
    MESH_EXACT,
} mesh_use;

/* The arrays go by point. */
typedef struct {
    const chart_layer *layer;
    size_t count;
    double metres_x, metres_y; /* in a step, at most */
    uint32_t *twins;           /* the next point at the same place, in a circle */
    float *ranks;              /* the tolerance in metres below which it is needed */
    uint8_t *least;            /* the mesh_use that it has at any tolerance */
    bool *vital;               /* by ring: never left out */
    /* The present drawing. */
    uint8_t *uses;
    int32_t grid; /* in steps */
} chart_mesh;

typedef struct {
    size_t points, holes_dropped, pieces_dropped;
    size_t faults; /* crossing edges and inverted rings that could not be mended */
} mesh_report;

/* Finds the common borders of a layer whose points are held, and ranks its points. */
chart_mesh chart_mesh_make(const chart_layer *layer);
void chart_mesh_free(chart_mesh *mesh);

/* Raises the use of a point and its twins. False if it had that use already. */
bool chart_mesh_raise(const chart_mesh *mesh, uint8_t *uses, uint32_t point, mesh_use use);

/* Chooses the points for a tolerance in metres. False if they are more than `most`. */
bool chart_mesh_draw(chart_mesh *mesh, double tolerance, size_t most, mesh_report *report);

/* Writes the drawing's .shp and .shx, with each shape at the place that it had. */
bool chart_mesh_write(const chart_mesh *mesh, shape_set *set, mesh_report *report);
