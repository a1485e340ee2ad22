/* Where a message applies, as a GeoJSON geometry (RFC 7946): longitude first, outer rings
 * anticlockwise, and anything that crosses the 180th meridian cut there. An edge takes the shorter
 * way round the world. Each function that makes a geometry returns a new reference. */
#pragma once

#include "common/util/buffer.h"
#include "proto/msi/address.h"

typedef struct {
    double lat, lon; /* degrees; north and east are positive */
} msi_point;

/* West above east crosses the 180th meridian. */
typedef struct {
    double south, west, north, east;
} msi_box;

/* Whether a point is on the globe: finite, within 90 degrees of latitude and 180 of longitude. */
bool msi_point_is_valid(msi_point point);

/* The great-circle distance in nautical miles. */
double msi_point_distance(msi_point from, msi_point to);

/* Each is NULL if a point is not valid. With too few distinct points an area becomes a line, and a
 * line a point. A ring need not repeat its first point, and may go round a pole. */
json_t *msi_geometry_point(msi_point point);
json_t *msi_geometry_line(const msi_point *points, size_t count);
json_t *msi_geometry_area(const msi_point *ring, size_t count);

/* A box, which may be wider than half the world. */
json_t *msi_geometry_box(msi_box box);

/* A circle, as a polygon with its corners on it; a point if the radius is zero. */
json_t *msi_geometry_circle(msi_point centre, double radius_nm);

/* Takes an array of geometries and makes one of them, without repeats: NULL of none, a Multi- type
 * where all are of a kind, and otherwise a GeometryCollection. */
json_t *msi_geometry_merge(json_t *parts);

/* Calls `visit` with each Point, LineString and Polygon within a geometry, which may be NULL. */
void msi_geometry_each(const json_t *geometry,
                       void (*visit)(void *context, const char *type, const json_t *coordinates),
                       void *context);

/* The narrowest box around a geometry; false for NULL or an empty one. */
bool msi_geometry_bounds(const json_t *geometry, msi_box *box);

/* Whether any part of a geometry lies in a box or covers it. */
bool msi_geometry_touches(const json_t *geometry, msi_box box);

/* Adds to an address the boxes that cover a geometry and `margin_nm` around it: one for each part,
 * with neighbours joined until they fit. No ship within the margin is ever left out. */
bool msi_geometry_address(const json_t *geometry, double margin_nm, msi_address *address,
                          sc_error *err);

/* A copy with at most about `points` positions, for drawing many on one map. */
json_t *msi_geometry_sketch(const json_t *geometry, size_t points);

/* Appends lines that give a geometry as a warning would; only its bounds if it is intricate. */
void msi_geometry_words(const json_t *geometry, buffer *out);

/* Reads "S,W,N,E" in degrees; `field` names it in the error. */
bool msi_box_parse(const char *text, const char *field, msi_box *box, sc_error *err);
