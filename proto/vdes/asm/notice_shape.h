/* What the files behind area_notice.h share: sub-areas, and fitting shapes into them. The earth is
 * a sphere with 60 nautical miles to a degree, and a leg is a rhumb line. */
#pragma once

#include "proto/msi/geometry_path.h"
#include "proto/vdes/asm/area_notice.h"

#define NOTICE_METRES_PER_DEGREE (1852.0 * MSI_NM_PER_DEGREE)

enum {
    NOTICE_HEADER_BITS = 71,
    NOTICE_AREA_BITS = 87,
    NOTICE_MAX_AREAS = 9,
    NOTICE_LEGS = 4,        /* in a sub-area */
    NOTICE_CHARACTERS = 14, /* in a sub-area */
    NOTICE_PER_DEGREE = 60000,
    NOTICE_NO_BEARING = 720,
    NOTICE_NO_DURATION = 262143,
};

typedef enum {
    NOTICE_CIRCLE, /* or a point */
    NOTICE_RECTANGLE,
    NOTICE_SECTOR,
    NOTICE_POLYLINE,
    NOTICE_POLYGON,
    NOTICE_TEXT,
} notice_shape;

/* A sub-area that we send. Lengths are in units of its scale. */
typedef struct {
    notice_shape shape;
    int scale;
    msi_point centre;
    int radius;
    struct {
        int bearing, length; /* in half degrees; a length of 0 for no leg */
    } legs[NOTICE_LEGS];
} notice_area;

typedef struct {
    notice_area areas[NOTICE_MAX_AREAS];
    int count;
} notice_areas;

/* The metres in a unit of a scale factor. */
static inline int notice_unit(int scale)
{
    return (const int[]){1, 10, 100, 1000}[scale & 3];
}

/* Where a rhumb line leads; the bearing is in degrees. The longitude is not wrapped. */
msi_point notice_travel(msi_point from, double bearing, double metres);

/* The sub-areas that a line or a closed ring needs if it is to keep every corner. */
int notice_shape_need(const msi_path *path, bool closed);

/* Each of these adds sub-areas to `out`, or is false and adds none. */

/* The circle about the middle of the points that holds them all. */
bool notice_shape_circle(const msi_path *points, notice_areas *out);

/* A line, in at most `room` sub-areas. `moved` gets the most that rounding moves a corner. */
bool notice_shape_line(const msi_path *line, int room, notice_areas *out, double *moved);

/* A polygon that follows a closed ring from outside. `outline` has points all along the ring. */
bool notice_shape_ring(const msi_path *ring, const msi_path *outline, int room, notice_areas *out);

/* A convex polygon around points. */
bool notice_shape_hull(const msi_path *points, int room, notice_areas *out);

/* Fits a whole geometry. If it must be simplified anyway, `spare` sub-areas are left free. */
bool notice_fit(const json_t *geometry, int spare, notice_areas *out, json_t *warnings,
                sc_error *err);
