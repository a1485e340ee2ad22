#include "proto/msi/xml/shapes.h"

#include <math.h>
#include <string.h>

enum {
    MAX_PARTS = 2000,
    PART_COST = 4,    /* what a shape takes besides its positions, counted in positions */
    CIRCLE_COST = 72, /* likewise */
};

static const char SEPARATORS[] = ", \t\r\n";

static void break_shape(msi_shapes *shapes, const char *why, const char *at)
{
    if (!shapes->broken)
        msi_message_warn(shapes->message, "a shape is left out: %s at \"%.*s\"", why,
                         (int)strnlen(at, 40), at);
    shapes->broken = true;
}

void msi_shapes_add_positions(msi_shapes *shapes, const char *numbers, int dimension)
{
    const char *at = numbers + strspn(numbers, SEPARATORS);
    while (*at && !shapes->broken) {
        const char *start = at;
        double values[2] = {0};
        for (int i = 0; i < dimension; i++) {
            char *end;
            double value = strtod(at, &end);
            if (end == at || (*end && !strchr(SEPARATORS, *end))) {
                break_shape(shapes, "there is no latitude and longitude", start);
                return;
            }
            if (i < 2)
                values[i] = value;
            at = end + strspn(end, SEPARATORS);
        }
        msi_point point = {values[shapes->longitude_first], values[!shapes->longitude_first]};
        if (fabs(point.lat) > 90 && fabs(point.lat) <= 180 && fabs(point.lon) <= 90)
            break_shape(shapes, "the latitude is impossible (are the axes the other way round?)",
                        start);
        /* Some issuers count on past the 180th meridian. */
        if (fabs(point.lon) > 180 && fabs(point.lon) <= 360)
            point.lon -= copysign(360, point.lon);
        if (!msi_point_is_valid(point))
            break_shape(shapes, "the position is impossible", start);
        if (shapes->points.size >= 4 * MSI_XML_MAX_POSITIONS * sizeof point)
            break_shape(shapes, "it has more than 200000 positions", start);
        buffer_append(&shapes->points, &point, sizeof point);
    }
}

static void overflow(msi_shapes *s, msi_point point)
{
    if (!s->has_overflow) {
        s->south = s->west[0] = s->west[1] = INFINITY;
        s->north = s->east[0] = s->east[1] = -INFINITY;
        s->has_overflow = true;
    }
    s->south = fmin(s->south, point.lat);
    s->north = fmax(s->north, point.lat);
    for (int i = 0; i < 2; i++) {
        double lon = point.lon + (i && point.lon < 0 ? 360 : 0);
        s->west[i] = fmin(s->west[i], lon);
        s->east[i] = fmax(s->east[i], lon);
    }
}

static bool afford(msi_shapes *shapes, size_t positions)
{
    if (shapes->file->positions + positions > MSI_XML_MAX_POSITIONS ||
        json_array_size(shapes->parts) >= MAX_PARTS)
        return false;
    shapes->file->positions += positions;
    return true;
}

static void keep(msi_shapes *shapes, json_t *part)
{
    if (!shapes->parts)
        shapes->parts = json_array();
    if (part)
        json_array_append_new(shapes->parts, part);
}

static void clear(msi_shapes *shapes)
{
    shapes->left_out += shapes->broken;
    shapes->points.size = 0;
    shapes->broken = false;
}

void msi_shapes_end(msi_shapes *shapes, msi_shape_kind kind)
{
    const msi_point *points = (const void *)shapes->points.data;
    size_t count = shapes->broken ? 0 : shapes->points.size / sizeof *points;
    if (count && !afford(shapes, count + PART_COST)) {
        for (size_t i = 0; i < count; i++)
            overflow(shapes, points[i]);
    } else if (count) {
        keep(shapes, kind == MSI_SHAPE_AREA ? msi_geometry_area(points, count)
                     : count > 1            ? msi_geometry_line(points, count)
                                            : msi_geometry_point(points[0]));
    }
    clear(shapes);
}

void msi_shapes_end_circle(msi_shapes *shapes, double radius_nm)
{
    const msi_point *centre = (const void *)shapes->points.data;
    if (!shapes->broken &&
        (shapes->points.size != sizeof *centre || !(radius_nm >= 0 && radius_nm <= 10800))) {
        msi_message_warn(shapes->message, "a circle is left out: its centre or radius is wrong");
        shapes->broken = true;
    }
    if (!shapes->broken && afford(shapes, CIRCLE_COST)) {
        keep(shapes, msi_geometry_circle(*centre, radius_nm));
    } else if (!shapes->broken) {
        json_t *circle = msi_geometry_circle(*centre, radius_nm);
        msi_box box;
        if (msi_geometry_bounds(circle, &box)) {
            overflow(shapes, (msi_point){box.south, box.west});
            overflow(shapes, (msi_point){box.north, box.east});
            overflow(shapes, *centre);
        }
        json_decref(circle);
    }
    clear(shapes);
}

json_t *msi_shapes_finish(msi_shapes *shapes)
{
    buffer_free(&shapes->points);
    if (shapes->has_overflow) {
        int i = shapes->east[1] - shapes->west[1] < shapes->east[0] - shapes->west[0];
        keep(shapes, msi_geometry_box((msi_box){shapes->south, remainder(shapes->west[i], 360),
                                                shapes->north, remainder(shapes->east[i], 360)}));
        msi_message_warn(shapes->message, "the file has too many positions, so a box stands for "
                                          "some of this message's shapes");
    }
    return shapes->parts ? msi_geometry_merge(shapes->parts) : NULL;
}

static void count_positions(void *context, const char *type, const json_t *coordinates)
{
    bool rings = strcmp(type, "Polygon") == 0;
    *(size_t *)context +=
        PART_COST + json_array_size(rings ? json_array_get(coordinates, 0) : coordinates);
}

void msi_shapes_limit(msi_xml_file *file, msi_message *message)
{
    msi_box box;
    msi_geometry_each(message->geometry, count_positions, &file->positions);
    if (file->positions <= MSI_XML_MAX_POSITIONS || !msi_geometry_bounds(message->geometry, &box))
        return;
    json_decref(message->geometry);
    message->geometry = msi_geometry_box(box);
    msi_message_warn(message, "the file has too many positions, so a box stands for its shapes");
}
