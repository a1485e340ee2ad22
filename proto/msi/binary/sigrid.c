/* A zip with one or more SIGRID-3 shapefiles of polygons, as one message. */
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/binary/chart.h"
#include "proto/msi/binary/readers.h"

typedef struct {
    chart_layer layers[CHART_MAX_LAYERS + 1];
    size_t count, points;
    chart_tally tally;
} chart;

static msi_verdict read_layers(zip_t *zip, bool hold, chart *all, sc_error *err)
{
    size_t limit = hold ? CHART_MAX_SIMPLIFIED_POINTS : CHART_MAX_POINTS;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip, 0); i++) {
        if (archive_is_litter(zip, i) || !archive_has_extension(zip, i, ".shp"))
            continue;
        chart_layer *layer = &all->layers[all->count];
        msi_verdict verdict =
            chart_layer_read(zip, i, limit - all->points, hold, layer, &all->tally, err);
        if (verdict == MSI_NOT_MINE)
            continue;
        all->count++;
        all->points += layer->point_count;
        if (all->count > CHART_MAX_LAYERS)
            error_fill(err, ERROR_TOO_LARGE, "body", "the zip holds over %d ice charts",
                       CHART_MAX_LAYERS);
        if (verdict == MSI_REFUSED || all->count > CHART_MAX_LAYERS)
            return MSI_REFUSED;
    }
    return all->count ? MSI_READ : MSI_NOT_MINE;
}

/* Part of an area would leave ships out, so one unknown layer leaves the chart without any. */
static json_t *find_area(const chart *all, msi_message *message)
{
    json_t *areas = json_array();
    for (const chart_layer *layer = all->layers; layer < all->layers + all->count; layer++) {
        json_t *area = chart_layer_area(layer);
        if (layer->assumed)
            msi_message_warn(message, "The chart has no .prj file, so %s",
                             area ? "its numbers are taken for degrees" : "no area is given");
        else if (!area && layer->point_count)
            msi_message_warn(message,
                             "The chart's positions (projection: %s) cannot be placed, so no area "
                             "is given",
                             layer->projection_name);
        if (!area && layer->point_count) {
            json_decref(areas);
            return NULL;
        }
        json_array_append_new(areas, area);
    }
    return msi_geometry_merge(areas);
}

static void describe(zip_t *zip, const chart *all, msi_message *message)
{
    message->event = mem_strdup("ice chart");
    message->geometry = find_area(all, message);
    chart_identify(zip, all->layers[0].shp, message);
    json_object_update_new(message->details, chart_tally_to_json(&all->tally));
    json_object_update_new(message->details,
                           json_pack("{s:s, s:s, s:i}", "content_type", "application/zip",
                                     "projection", all->layers[0].projection_name, "points",
                                     (int)all->points));
    if (all->count == 1)
        return;
    msi_message_warn(message, "The zip holds %zu charts; the first gives the name and date",
                     all->count);
    free(message->edition);
    message->edition = NULL;
}

static bool add_message(zip_t *zip, const chart *all, size_t budget, msi_batch *batch,
                        sc_error *err)
{
    msi_message *message = msi_batch_add(batch, "sigrid3", err);
    if (!message)
        return false;
    describe(zip, all, message);
    if (!budget || chart_simplify(zip, all->layers, all->count, budget, message, err))
        return true;
    msi_batch_drop_last(batch);
    return false;
}

/* A zip that cannot be opened still shows the names of the entries before the damage. */
static bool names_a_shapefile(const void *data, size_t size)
{
    static const char *const EXTENSIONS[] = {".shp", ".SHP", ".dbf", ".DBF"};
    const uint8_t *start = data, *end = start + size;
    for (const uint8_t *at = start; (at = memmem(at, (size_t)(end - at), "PK\3\4", 4)); at++) {
        size_t name_end = end - at < 30 ? SIZE_MAX : 30u + at[26] + 256u * at[27];
        for (size_t i = 0; name_end <= (size_t)(end - at) && i < COUNT_OF(EXTENSIONS); i++)
            if (memcmp(at + name_end - 4, EXTENSIONS[i], 4) == 0)
                return true;
    }
    return false;
}

msi_verdict msi_read_sigrid(const void *data, size_t size, const msi_options *options,
                            msi_batch *batch, sc_error *err)
{
    if (size < 4 || memcmp(data, "PK\3\4", 4) != 0)
        return MSI_NOT_MINE;
    sc_error cause;
    zip_t *zip = archive_open(data, size, &cause);
    if (!zip && cause.kind != ERROR_TOO_LARGE && !names_a_shapefile(data, size))
        return MSI_NOT_MINE;
    if (!zip) {
        error_fill(err, cause.kind, "body", "%s", cause.text);
        return MSI_REFUSED;
    }
    size_t budget = size > options->chart_budget ? options->chart_budget : 0;
    chart all = {0};
    msi_verdict verdict = read_layers(zip, budget > 0, &all, err);
    if (verdict == MSI_READ && !add_message(zip, &all, budget, batch, err))
        verdict = MSI_REFUSED;
    for (size_t i = 0; i < all.count; i++)
        chart_layer_free(&all.layers[i]);
    zip_discard(zip);
    return verdict;
}
