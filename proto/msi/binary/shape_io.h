/* Lets shapelib read from a zip and write to memory. */
#pragma once

#include <shapefil.h>

#include "proto/msi/binary/archive.h"

/* One file of a shapefile: `bytes`, or where `zip` is set an entry that is expanded as it is read
 * and never held whole. */
typedef struct {
    buffer bytes;
    zip_t *zip;
    zip_int64_t index;
} shape_file;

/* It must outlive the handles that are opened on it. */
typedef struct {
    shape_file shp, shx, dbf;
} shape_set;

/* Each is NULL if the files are not what they should be. Close them with shapelib's functions. */
SHPHandle shape_set_open_shapes(shape_set *set);
DBFHandle shape_set_open_table(shape_set *set);
SHPHandle shape_set_create_polygons(shape_set *set);

/* Releases the bytes and leaves the set empty. */
void shape_set_free(shape_set *set);
