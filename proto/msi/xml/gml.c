/* The geometry of S-100's profile of GML (S-100 Part 10b). */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/xml/shapes.h"

enum {
    MAX_DEPTH = 48,     /* of elements and references together, which may go round in a loop */
    MAX_WORK = 1 << 23, /* for one file: bytes of positions, and STEP for each element */
    STEP = 32,
};

typedef struct {
    msi_shapes *shapes;
    xml_node *(*find)(const void *context, const char *href);
    const void *context;
    size_t work;
} walk;

static void visit(walk *w, xml_node *node, int depth, bool within_shape);

static void fail(walk *w, const char *why, const char *what)
{
    msi_message_warn(w->shapes->message, "a shape is left out: %s \"%.80s\"", why, what);
    w->shapes->broken = true;
}

static void visit_children(walk *w, xml_node *node, int depth, bool within_shape)
{
    xml_each (child, node, NULL)
        if (w->work <= MAX_WORK)
            visit(w, child, depth + 1, within_shape);
}

/* An attribute that elements inherit. */
static const char *inherited(const xml_node *node, const char *name)
{
    while (node && !xml_attribute(node, name)[0])
        node = node->parent;
    return xml_attribute(node, name);
}

static void read_positions(walk *w, xml_node *node)
{
    const char *system = inherited(node, "srsName");
    bool crs84 = strcasestr(system, "CRS84") || strcasestr(system, "CRS:84");
    if (system[0] && !crs84 && !strstr(system, "4326") && !strcasestr(system, "WGS")) {
        fail(w, "it is not in WGS 84 but in", system);
        return;
    }
    w->work += strlen(xml_text(node));
    w->shapes->longitude_first = crs84 || w->shapes->file->options->longitude_first;
    msi_shapes_add_positions(w->shapes, xml_text(node),
                             strcmp(inherited(node, "srsDimension"), "3") == 0 ? 3 : 2);
}

static double radius_nm(xml_node *radius)
{
    static const char *const units[] = {"m", "km", "NM", "[nmi_i]", "nmi"};
    static const double metres[] = {1, 1000, 1852, 1852, 1852};
    const char *name = xml_attribute(radius, "uom");
    /* A capital M is the chart's sign for a nautical mile. */
    int unit = text_index(strcmp(name, "M") == 0 ? "NM" : name, units, COUNT_OF(units));
    double value;
    return unit >= 0 && text_to_double(xml_text(radius), 0, 1e8, &value)
               ? value * metres[unit] / 1852
               : NAN;
}

/* An arc is read as its whole circle, beside the shape that it is a part of. */
static void read_circle(walk *w, xml_node *node, int depth)
{
    msi_shapes *shapes = w->shapes;
    buffer around = shapes->points;
    bool broken = shapes->broken;
    shapes->points = (buffer){0};
    visit_children(w, node, depth, true);
    msi_shapes_end_circle(shapes, radius_nm(xml_child(node, "radius")));
    buffer_free(&shapes->points);
    shapes->points = around;
    shapes->broken = broken;
    w->work += 64 * STEP;
    if (strstr(node->name, "Arc"))
        msi_message_warn(shapes->message, "an arc is read as its whole circle");
}

static void reverse_from(buffer *points, size_t from)
{
    msi_point *all = (void *)points->data;
    for (size_t a = from / sizeof *all, b = points->size / sizeof *all; a + 1 < b; a++, b--) {
        msi_point swapped = all[a];
        all[a] = all[b - 1];
        all[b - 1] = swapped;
    }
}

static int shape_kind(const xml_node *node)
{
    static const char *const names[] = {"Point",          "Curve",           "LineString",
                                        "CompositeCurve", "OrientableCurve", "exterior"};
    int index = text_index(node->name, names, COUNT_OF(names));
    return index < 0    ? -1
           : index == 0 ? MSI_SHAPE_POINT
           : index < 5  ? MSI_SHAPE_LINE
                        : MSI_SHAPE_AREA;
}

static void visit(walk *w, xml_node *node, int depth, bool within_shape)
{
    /* A hole is not cut out: a ship within it is warned too. */
    if (xml_is(node, "interior") || xml_is(node, "informationAssociation"))
        return;
    const char *href = xml_attribute(node, "href");
    int kind = within_shape ? -1 : shape_kind(node);
    size_t from = w->shapes->points.size;
    w->work += depth > MAX_DEPTH ? MAX_WORK : STEP;
    if (w->work > MAX_WORK) {
        fail(w, "its references go round in a loop or are too many, at", node->name);
    } else if (xml_is(node, "pos") || xml_is(node, "posList") || xml_is(node, "coordinates")) {
        read_positions(w, node);
    } else if (strstr(node->name, "ByCenterPoint")) {
        read_circle(w, node, depth);
    } else if (href[0] && !node->first) {
        xml_node *target = w->find(w->context, href);
        if (target)
            visit(w, target, depth + 1, within_shape || kind >= 0);
        else
            fail(w, "the file does not hold", href);
    } else {
        visit_children(w, node, depth, within_shape || kind >= 0);
    }
    if (strcmp(xml_attribute(node, "orientation"), "-") == 0)
        reverse_from(&w->shapes->points, from);
    if (!within_shape)
        msi_shapes_end(w->shapes, kind >= 0 ? kind : MSI_SHAPE_LINE);
}

void msi_gml_read(msi_shapes *shapes, xml_node *node,
                  xml_node *(*find)(const void *context, const char *href), const void *context)
{
    walk w = {shapes, find, context, shapes->file->gml_work};
    visit(&w, node, 0, false);
    shapes->file->gml_work = w.work;
}
