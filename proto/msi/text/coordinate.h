/* Latitudes and longitudes in plain text, in the spellings that warnings use. */
#pragma once

#include "proto/msi/geometry.h"

typedef enum {
    COORDINATE_NONE,
    COORDINATE_POINT,
    COORDINATE_BOX,    /* two latitudes, then two longitudes */
    COORDINATE_HALF,   /* a latitude or longitude by itself */
    COORDINATE_BROKEN, /* plainly a position, but not one that can be trusted */
} coordinate_kind;

typedef struct {
    coordinate_kind kind;
    const char *end;
    msi_point point;
    msi_box box;
    bool exact; /* for a half: written with minutes, as no wind or distance is */
} coordinate;

/* Reads what starts exactly at `at`, within `text`. */
coordinate coordinate_read(const char *text, const char *at);
