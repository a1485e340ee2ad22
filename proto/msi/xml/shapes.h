/* Collects the geometry of one message from lists of numbers, within the file's limit. */
#pragma once

#include "proto/msi/xml/records.h"

typedef enum {
    MSI_SHAPE_POINT,
    MSI_SHAPE_LINE,
    MSI_SHAPE_AREA,
} msi_shape_kind;

/* Start with `file`, `message` and `longitude_first`, and the rest zero. */
typedef struct {
    msi_xml_file *file;
    msi_message *message; /* gets the warnings */
    bool longitude_first;
    json_t *parts;
    buffer points; /* the msi_points of the shape in hand */
    bool broken;   /* whether that shape had a bad position */
    size_t left_out;
    bool has_overflow; /* whether any shapes were past the limit; `overflow` is around them */
    double south, north, west[2], east[2]; /* with longitudes from -180, and from 0 */
} msi_shapes;

/* Adds positions to the shape in hand. Each is `dimension` numbers, parted by spaces or commas. */
void msi_shapes_add_positions(msi_shapes *shapes, const char *numbers, int dimension);

/* Ends the shape in hand. One with a bad position is left out, with a warning. */
void msi_shapes_end(msi_shapes *shapes, msi_shape_kind kind);

/* Ends the shape in hand as a circle about its one position. */
void msi_shapes_end_circle(msi_shapes *shapes, double radius_nm);

/* All the shapes as one geometry, or NULL. Releases everything else. */
json_t *msi_shapes_finish(msi_shapes *shapes);

/* Keeps a geometry that came from a message's text within the file's limit. */
void msi_shapes_limit(msi_xml_file *file, msi_message *message);

/* Adds the GML geometry within `node`. `find` gives the element that an xlink:href names. */
void msi_gml_read(msi_shapes *shapes, xml_node *node,
                  xml_node *(*find)(const void *context, const char *href), const void *context);
