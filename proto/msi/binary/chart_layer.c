/* Reads one shapefile of a chart. */
#include <math.h>
#include <string.h>

#include "common/util/charset.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/binary/bytes.h"
#include "proto/msi/binary/chart.h"

enum {
    HEADER_BYTES = 100, /* of a .shp or .shx */
    INDEX_ENTRY_BYTES = 8,
    MAX_PRJ_BYTES = 65536,
    MAX_RINGS = 200000,
    MAX_STEPS = 1 << 30, /* so that the product of two differences fits in 63 bits */
};

typedef struct {
    chart_layer *layer;
    const char *name;
    size_t room;
    bool hold;
} reading;

typedef struct {
    unsigned offset;
    int shape;
} record;

static bool is_polygon_type(uint64_t type)
{
    return type == SHPT_POLYGON || type == SHPT_POLYGONZ || type == SHPT_POLYGONM;
}

static bool read_sibling(zip_t *zip, zip_int64_t index, const char *extension, size_t limit,
                         buffer *out, sc_error *err)
{
    zip_int64_t sibling = archive_sibling(zip, index, extension);
    if (sibling < 0)
        return error_set(err, ERROR_INVALID, "body", "the zip has no %s file for %.100s", extension,
                         archive_base_name(zip, index));
    return archive_read(zip, sibling, limit, out, err);
}

static bool read_projection(zip_t *zip, chart_layer *layer, sc_error *err)
{
    buffer raw = {0}, text = {0};
    layer->assumed = archive_sibling(zip, layer->shp, ".prj") < 0;
    bool ok = layer->assumed || read_sibling(zip, layer->shp, ".prj", MAX_PRJ_BYTES, &raw, err);
    charset_decode(raw.data, raw.size, &text, NULL);
    layer->map =
        projection_read(buffer_text(&text), layer->projection_name, sizeof layer->projection_name);
    text_make_printable(layer->projection_name);
    buffer_free(&raw);
    buffer_free(&text);
    return ok;
}

/* Without a .prj, numbers that can be degrees are taken for degrees. */
static void assume_projection(chart_layer *layer, SHPHandle shapes)
{
    const double *low = shapes->adBoundsMin, *high = shapes->adBoundsMax;
    if (layer->assumed && low[0] >= -180 && high[0] <= 360 && low[1] >= -90 && high[1] <= 90) {
        layer->map.kind = PROJECTION_GEOGRAPHIC;
        text_copy(layer->projection_name, sizeof layer->projection_name, "geographic");
    }
    layer->step = layer->map.kind == PROJECTION_GEOGRAPHIC
                      ? 0x1p-21
                      : ldexp(1, -5 - (int)floor(log2(layer->map.unit)));
}

static void extend(chart_layer *layer, const double *x, const double *y, size_t count)
{
    double left = INFINITY, right = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        left = fmin(left, x[i]);
        right = fmax(right, x[i]);
        layer->bottom = fmin(layer->bottom, y[i]);
        layer->top = fmax(layer->top, y[i]);
    }
    layer->left = fmin(layer->left, left);
    layer->right = fmax(layer->right, right);
    layer->turned_left = fmin(layer->turned_left, left + (left < 0 ? 360 : 0));
    layer->turned_right = fmax(layer->turned_right, right + (left < 0 ? 360 : 0));
}

static bool same_point(chart_point a, chart_point b)
{
    return a.x == b.x && a.y == b.y;
}

/* A shapefile's outer rings run clockwise. */
static void hold_ring(chart_layer *layer, int shape, const double *x, const double *y, size_t count)
{
    const chart_ring *last = layer->ring_count ? &layer->rings[layer->ring_count - 1] : NULL;
    chart_ring ring = {.first = last ? last->first + last->count : 0, .shape = (uint32_t)shape};
    chart_point *points = layer->points + ring.first;
    double area = 0;
    for (size_t i = 0; i < count; i++) {
        size_t next = (i + 1) % count;
        chart_point point = {(int32_t)lround(x[i] / layer->step),
                             (int32_t)lround(y[i] / layer->step)};
        if (!ring.count || !same_point(point, points[ring.count - 1]))
            points[ring.count++] = point;
        area += (x[i] - x[0]) * (y[next] - y[0]) - (x[next] - x[0]) * (y[i] - y[0]);
    }
    if (ring.count > 1 && same_point(points[0], points[ring.count - 1]))
        ring.count--;
    ring.hole = area > 0;
    if (!layer->rings || !(layer->ring_count & (layer->ring_count - 1)))
        layer->rings = mem_resize(layer->rings, 2 * layer->ring_count + 1, sizeof ring);
    layer->rings[layer->ring_count++] = ring;
}

static bool add_shape(const reading *state, int index, const SHPObject *shape, sc_error *err)
{
    chart_layer *layer = state->layer;
    double reach = (MAX_STEPS - 1) * layer->step;
    layer->point_count += (size_t)shape->nVertices;
    if (layer->point_count > state->room || layer->ring_count + (size_t)shape->nParts > MAX_RINGS)
        return error_set(err, ERROR_TOO_LARGE, "body",
                         "the chart has over %d points, or to be simplified over %d points or %d "
                         "rings",
                         CHART_MAX_POINTS, CHART_MAX_SIMPLIFIED_POINTS, MAX_RINGS);
    for (int i = 0; i < shape->nVertices; i++)
        if (!(fabs(shape->padfX[i]) < reach && fabs(shape->padfY[i]) < reach))
            return error_set(err, ERROR_INVALID, "body",
                             "polygon %d of %.100s has a point that is not on the map", index + 1,
                             state->name);
    for (int part = 0; part < shape->nParts; part++) {
        int first = shape->panPartStart[part];
        int end = part + 1 < shape->nParts ? shape->panPartStart[part + 1] : shape->nVertices;
        if (first < 0 || first >= end || end > shape->nVertices)
            continue;
        extend(layer, shape->padfX + first, shape->padfY + first, (size_t)(end - first));
        if (state->hold)
            hold_ring(layer, index, shape->padfX + first, shape->padfY + first,
                      (size_t)(end - first));
    }
    return true;
}

static bool read_shape(const reading *state, SHPHandle shapes, int index, sc_error *err)
{
    if (shapes->panRecSize[index] > CHART_MAX_SHAPE_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "body",
                         "polygon %d of %.100s is over the limit of %d bytes", index + 1,
                         state->name, CHART_MAX_SHAPE_BYTES);
    SHPObject *shape = SHPReadObject(shapes, index);
    bool ok =
        shape && (shape->nSHPType == SHPT_NULL || is_polygon_type((uint64_t)shape->nSHPType))
            ? add_shape(state, index, shape, err)
            : error_set(err, ERROR_INVALID, "body", "polygon %d of %.100s is cut short or damaged",
                        index + 1, state->name);
    SHPDestroyObject(shape);
    return ok;
}

static int by_offset(const void *a, const void *b)
{
    unsigned first = ((const record *)a)->offset, second = ((const record *)b)->offset;
    return (first > second) - (first < second);
}

/* In the order of the file, which an editor may have changed, so that it is expanded once. */
static bool read_shapes(const reading *state, SHPHandle shapes, sc_error *err)
{
    chart_layer *layer = state->layer;
    record *records = mem_alloc(layer->shape_count + 1, sizeof *records);
    size_t most = 0;
    for (size_t i = 0; i < layer->shape_count; i++) {
        records[i] = (record){shapes->panRecOffset[i], (int)i};
        most += shapes->panRecSize[i] / (2 * sizeof(double));
    }
    qsort(records, layer->shape_count, sizeof *records, by_offset);
    assume_projection(layer, shapes);
    if (state->hold)
        layer->points =
            mem_alloc((most < state->room ? most : state->room) + 1, sizeof(chart_point));
    layer->left = layer->bottom = layer->turned_left = INFINITY;
    layer->right = layer->top = layer->turned_right = -INFINITY;
    bool ok = true;
    for (size_t i = 0; ok && i < layer->shape_count; i++)
        ok = read_shape(state, shapes, records[i].shape, err);
    free(records);
    return ok;
}

static bool damaged(const char *part, const char *name, sc_error *err)
{
    return error_set(err, ERROR_INVALID, "body", "the %s of %.100s is cut short or damaged", part,
                     name);
}

static bool read_rows(DBFHandle table, const reading *state, chart_tally *tally, sc_error *err)
{
    size_t rows = (size_t)DBFGetRecordCount(table), before = 0;
    for (size_t i = 0; i < CHART_SURFACE_COUNT; i++)
        before += tally->polygons[i];
    if (rows > CHART_MAX_SHAPES - before)
        return error_set(err, ERROR_TOO_LARGE, "body", "the chart has over %d polygons",
                         CHART_MAX_SHAPES);
    state->layer->shape_count = rows;
    state->layer->icy = mem_alloc(rows + 1, sizeof(bool));
    return chart_table_read(table, state->layer->icy, tally) ||
           damaged("table (.dbf)", state->name, err);
}

/* Reads the table and the index, which between them say whether this is a layer of ours. */
static msi_verdict read_table(zip_t *zip, shape_set *set, const reading *state, chart_tally *tally,
                              sc_error *err)
{
    zip_int64_t shp = state->layer->shp;
    if (archive_sibling(zip, shp, ".dbf") < 0)
        return MSI_NOT_MINE;
    if (!read_sibling(zip, shp, ".dbf", CHART_MAX_TABLE_BYTES, &set->dbf.bytes, err))
        return MSI_REFUSED;
    DBFHandle table = shape_set_open_table(set);
    if (!table) {
        damaged("table (.dbf)", state->name, err);
        return MSI_REFUSED;
    }
    msi_verdict verdict = chart_table_is_sigrid(table) ? MSI_READ : MSI_NOT_MINE;
    if (verdict == MSI_READ &&
        !read_sibling(zip, shp, ".shx", HEADER_BYTES + INDEX_ENTRY_BYTES * CHART_MAX_SHAPES,
                      &set->shx.bytes, err))
        verdict = MSI_REFUSED;
    /* The index has the type of the shapes. Lines and points are layers of another kind. */
    uint64_t type = bytes_little((byte_run){set->shx.bytes.data, set->shx.bytes.size}, 32, 4);
    if (verdict == MSI_READ && type && !is_polygon_type(type))
        verdict = MSI_NOT_MINE;
    if (verdict == MSI_READ && !read_rows(table, state, tally, err))
        verdict = MSI_REFUSED;
    DBFClose(table);
    buffer_free(&set->dbf.bytes);
    return verdict;
}

static bool read_polygons(shape_set *set, const reading *state, sc_error *err)
{
    byte_run index = {set->shx.bytes.data, set->shx.bytes.size};
    if (index.size < HEADER_BYTES || 2 * bytes_big(index, 24, 4) > index.size)
        return damaged("index (.shx)", state->name, err);
    SHPHandle shapes = shape_set_open_shapes(set);
    if (!shapes)
        return damaged("header or index", state->name, err);
    bool ok = (size_t)shapes->nRecords == state->layer->shape_count
                  ? read_shapes(state, shapes, err)
                  : error_set(err, ERROR_INVALID, "body",
                              "%.100s has %d polygons, but its table has %zu rows", state->name,
                              shapes->nRecords, state->layer->shape_count);
    SHPClose(shapes);
    return ok;
}

msi_verdict chart_layer_read(zip_t *zip, zip_int64_t index, size_t room, bool hold,
                             chart_layer *layer, chart_tally *tally, sc_error *err)
{
    *layer = (chart_layer){.shp = index, .shx = archive_sibling(zip, index, ".shx")};
    reading state = {layer, archive_base_name(zip, index), room, hold};
    shape_set set = {.shp = {.zip = zip, .index = index}};
    msi_verdict verdict = read_table(zip, &set, &state, tally, err);
    if (verdict == MSI_READ &&
        !(archive_read(zip, index, ARCHIVE_MAX_BYTES, NULL, err) &&
          read_projection(zip, layer, err) && read_polygons(&set, &state, err)))
        verdict = MSI_REFUSED;
    shape_set_free(&set);
    return verdict;
}

void chart_layer_free(chart_layer *layer)
{
    free(layer->icy);
    free(layer->points);
    free(layer->rings);
    *layer = (chart_layer){0};
}

json_t *chart_layer_area(const chart_layer *layer)
{
    double left = layer->left, right = layer->right, bottom = layer->bottom, top = layer->top;
    if (!(left <= right))
        return NULL;
    if (layer->map.kind != PROJECTION_GEOGRAPHIC)
        return projection_outline(&layer->map, left, bottom, right, top);
    if (bottom < -90.001 || top > 90.001)
        return NULL;
    if (layer->turned_right - layer->turned_left < right - left - 1e-6) {
        left = layer->turned_left;
        right = layer->turned_right;
    }
    return projection_outline(&layer->map, left, fmax(bottom, -90), right, fmin(top, 90));
}
