/* Ice charts in SIGRID-3 (WMO/TD-No. 1214): polygons in a shapefile, with the ice in its table. */
#pragma once

#include "proto/msi/binary/projection.h"
#include "proto/msi/binary/shape_io.h"
#include "proto/msi/readers.h"

enum {
    CHART_MAX_LAYERS = 16,
    CHART_MAX_SHAPES = 100000, /* in all layers, as are the two below */
    CHART_MAX_POINTS = 3000000,
    CHART_MAX_SIMPLIFIED_POINTS = 1000000,
    CHART_MAX_SHAPE_BYTES = 8 * 1024 * 1024,
    CHART_MAX_TABLE_BYTES = 16 * 1024 * 1024,
    CHART_MAX_TOLERANCE_M = 16384,
};

typedef enum {
    CHART_ICE,
    CHART_WATER,
    CHART_LAND,
    CHART_SHELF,
    CHART_NO_DATA,
    CHART_SURFACE_COUNT
} chart_surface;

/* What the tables say, over all layers. Start from {0}. */
typedef struct {
    size_t polygons[CHART_SURFACE_COUNT];
    size_t concentrations[100]; /* polygons, by the code of their total concentration */
    bool stages[100];           /* by code */
} chart_tally;

/* In steps of a few centimetres, so that neighbours' points compare as equal. */
typedef struct {
    int32_t x, y;
} chart_point;

/* The first point is not repeated. */
typedef struct {
    uint32_t first, count, shape;
    bool hole;
} chart_ring;

/* One shapefile of polygons. */
typedef struct {
    zip_int64_t shp, shx; /* in the zip */
    projection map;
    char projection_name[64];
    bool assumed; /* there is no .prj */
    size_t shape_count, point_count, ring_count;
    bool *icy; /* by shape */
    double left, bottom, right, top;
    double turned_left, turned_right; /* with longitudes from 0 to 360 */
    /* Held only for simplifying. */
    double step; /* of a chart_point, in the map's units */
    chart_point *points;
    chart_ring *rings;
} chart_layer;

/* Reads the layer whose .shp is at `index`, if it is one of SIGRID-3 polygons. `room` is the points
 * that it may have, and `hold` keeps them. The caller frees the layer either way. */
msi_verdict chart_layer_read(zip_t *zip, zip_int64_t index, size_t room, bool hold,
                             chart_layer *layer, chart_tally *tally, sc_error *err);
void chart_layer_free(chart_layer *layer);

/* The area that a layer covers, or NULL where its projection is unknown. */
json_t *chart_layer_area(const chart_layer *layer);

/* Whether a table has SIGRID-3's columns. */
bool chart_table_is_sigrid(DBFHandle table);

/* Adds each row to the tally, and marks those that may hold ice. False if a row is missing. */
bool chart_table_read(DBFHandle table, bool *icy, chart_tally *tally);

/* {polygons, concentrations, stages, summary} */
json_t *chart_tally_to_json(const chart_tally *tally);

/* Dates and names a message from the .shp at `index` and the metadata beside it. */
void chart_identify(zip_t *zip, zip_int64_t index, msi_message *message);

/* Fills the message's `replacement` with the finest version of the chart that fits in `budget`
 * bytes, and warns of what that has changed. */
bool chart_simplify(zip_t *zip, const chart_layer *layers, size_t count, size_t budget,
                    msi_message *message, sc_error *err);
