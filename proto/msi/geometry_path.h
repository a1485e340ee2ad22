/* What the files behind geometry.h share: runs of positions on the flat map. */
#pragma once

#include "proto/msi/geometry.h"

#define MSI_RADIAN (3.14159265358979323846 / 180)

enum {
    MSI_NM_PER_DEGREE = 60
};

/* Start from {0}, and free `points`. */
typedef struct {
    msi_point *points;
    size_t count, capacity;
} msi_path;

/* Adds a point, rounded to about a centimetre, unless it repeats the last. */
void msi_path_add(msi_path *path, msi_point point);

/* Reads and writes a GeoJSON array of positions. */
msi_path msi_path_read(const json_t *positions);
json_t *msi_path_to_json(const msi_path *path);

/* Reads one GeoJSON position. */
msi_point msi_position_read(const json_t *position);

/* Makes a geometry of one type; it takes `coordinates`. */
json_t *msi_geometry_make(const char *type, json_t *coordinates);

/* The degrees of longitude that a box spans. */
double msi_box_width(msi_box box);

/* Ranks the points of a line on a plane (Douglas and Peucker): those whose rank is above any
 * tolerance make a line that is within that tolerance of the whole. The ends rank infinite. */
void msi_line_rank(const double *x, const double *y, size_t count, float *ranks);
