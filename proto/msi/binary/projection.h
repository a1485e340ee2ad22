/* The map projections of weather grids and ice charts, on an ellipsoid or a sphere. */
#pragma once

#include "proto/msi/geometry.h"

typedef enum {
    PROJECTION_UNKNOWN,
    PROJECTION_GEOGRAPHIC, /* x and y are longitude and latitude */
    PROJECTION_ROTATED,    /* the same, about another pole */
    PROJECTION_MERCATOR,
    PROJECTION_CONIC, /* Lambert's conformal one; polar stereographic is its flattest case */
} projection_kind;

typedef struct {
    projection_kind kind;
    double radius, eccentricity; /* of the earth; the radius is the equator's, in metres */
    double meridian;             /* the central one, or the rotated south pole's */
    double pole_lat;             /* of the rotated south pole */
    double false_x, false_y;     /* in metres */
    double unit;                 /* metres in a unit of x and y */
    double cone, scale, apex;    /* set by the functions below */
} projection;

/* Each completes a projection whose earth is set. `true_lat`, `first` and `second` are where the
 * scale is `factor`. */
void projection_set_polar(projection *map, bool south, double true_lat, double factor);
void projection_set_lambert(projection *map, double first, double second, double origin_lat,
                            double factor);
void projection_set_mercator(projection *map, double true_lat, double factor);

/* From the globe to a conic projection's plane. */
void projection_place(const projection *map, msi_point point, double *x, double *y);

/* The area of a rectangle on the map, or NULL if it is not on the globe. */
json_t *projection_outline(const projection *map, double left, double bottom, double right,
                           double top);

/* Reads a .prj file's well-known text, in ESRI's or OGC's spelling. `name` gets what the text calls
 * the projection, also where it is unknown. */
projection projection_read(const char *text, char *name, size_t name_size);
