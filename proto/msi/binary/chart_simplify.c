/* Searches for the smallest tolerance at which a chart's zip fits a budget. */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/binary/chart_mesh.h"

enum {
    LEVELS_PER_DOUBLING = 8,
    COARSEST_LEVEL = 14 * LEVELS_PER_DOUBLING, /* level 0 is a tolerance of one metre */
    MAX_DRAWN_POINTS = 200000,
};

_Static_assert(1 << COARSEST_LEVEL / LEVELS_PER_DOUBLING == CHART_MAX_TOLERANCE_M, "they agree");

typedef struct {
    zip_t *zip;
    chart_mesh meshes[CHART_MAX_LAYERS];
    size_t count;
} job;

typedef struct {
    double tolerance;
    mesh_report report;
    buffer zip; /* empty where there were too many points to try */
} version;

/* A spatial index would no longer be true, and readers make their own. */
static bool is_left_out(zip_t *zip, zip_int64_t index)
{
    return archive_is_litter(zip, index) || archive_has_extension(zip, index, ".sbn") ||
           archive_has_extension(zip, index, ".sbx") || archive_has_extension(zip, index, ".qix");
}

static bool pack(const job *work, const shape_set *sets, buffer *out, sc_error *err)
{
    zip_int64_t total = zip_get_num_entries(work->zip, 0);
    archive_entry *entries = mem_alloc((size_t)total, sizeof *entries);
    size_t count = 0;
    for (zip_int64_t index = 0; index < total; index++) {
        archive_entry entry = {index, NULL};
        for (size_t i = 0; i < work->count; i++) {
            const chart_layer *layer = work->meshes[i].layer;
            if (index == layer->shp || index == layer->shx)
                entry.content = index == layer->shp ? &sets[i].shp.bytes : &sets[i].shx.bytes;
        }
        if (!is_left_out(work->zip, index))
            entries[count++] = entry;
    }
    bool ok = archive_write(work->zip, entries, count, out, err);
    free(entries);
    return ok;
}

static bool make_version(job *work, int level, version *made, sc_error *err)
{
    *made = (version){.tolerance = round(exp2((double)level / LEVELS_PER_DOUBLING))};
    shape_set sets[CHART_MAX_LAYERS] = {0};
    bool drawn = true, ok = true;
    for (size_t i = 0; ok && drawn && i < work->count; i++) {
        size_t used = made->report.points,
               room = used < MAX_DRAWN_POINTS ? MAX_DRAWN_POINTS - used : 0;
        drawn = chart_mesh_draw(&work->meshes[i], made->tolerance, room, &made->report);
        ok = !drawn || chart_mesh_write(&work->meshes[i], &sets[i], &made->report) ||
             error_set(err, ERROR_INTERNAL, NULL, "the simplified chart cannot be written");
    }
    ok = ok && (!drawn || pack(work, sets, &made->zip, err));
    for (size_t i = 0; i < work->count; i++)
        shape_set_free(&sets[i]);
    return ok;
}

static bool refuse(size_t budget, size_t smallest, sc_error *err)
{
    if (smallest == SIZE_MAX)
        return error_set(err, ERROR_TOO_LARGE, "body",
                         "the chart cannot be simplified: over %d points must stay",
                         MAX_DRAWN_POINTS);
    return error_set(err, ERROR_UNPROCESSABLE, "body",
                     "the chart cannot be simplified to %zu bytes: the smallest size reached, with "
                     "all its ice and lines moved by up to %d m, is %zu bytes",
                     budget, CHART_MAX_TOLERANCE_M, smallest);
}

/* Mending can make a coarser version larger than a finer one, so the search starts from the first
 * of the coarsest few that fits. */
static bool search(job *work, size_t budget, version *best, sc_error *err)
{
    int fits = -1, fails = -1, level = COARSEST_LEVEL;
    size_t smallest = SIZE_MAX;
    while (fits < 0 ? level >= COARSEST_LEVEL - 3 * LEVELS_PER_DOUBLING : fits - fails > 1) {
        version made;
        bool ok = make_version(work, level, &made, err);
        if (made.zip.size && made.zip.size < smallest)
            smallest = made.zip.size;
        if (ok && made.zip.size && made.zip.size <= budget) {
            buffer_free(&best->zip);
            *best = made;
            fits = level;
        } else {
            buffer_free(&made.zip);
            fails = fits < 0 ? fails : level;
        }
        if (!ok)
            return false;
        level = fits < 0 ? level - LEVELS_PER_DOUBLING : (fits + fails) / 2;
    }
    return fits >= 0 || refuse(budget, smallest, err);
}

static void report(const version *best, msi_message *message)
{
    const mesh_report *counts = &best->report;
    msi_message_warn(message,
                     "The chart is simplified to %zu bytes: its lines have moved by up to %.0f m. "
                     "Every area of ice and every attribute is kept",
                     best->zip.size, best->tolerance);
    if (counts->holes_dropped || counts->pieces_dropped)
        msi_message_warn(
            message,
            "Too narrow to draw, and left out: %zu holes in polygons, and %zu outlying "
            "pieces of water, land or no data",
            counts->holes_dropped, counts->pieces_dropped);
    if (counts->faults)
        msi_message_warn(message, "Some outlines of the simplified chart may cross or touch");
    json_object_set_new(message->details, "simplified",
                        json_pack("{s:i, s:i, s:i, s:i, s:i}", "bytes", (int)best->zip.size,
                                  "tolerance_m", (int)best->tolerance, "points",
                                  (int)counts->points, "holes_dropped", (int)counts->holes_dropped,
                                  "pieces_dropped", (int)counts->pieces_dropped));
}

bool chart_simplify(zip_t *zip, const chart_layer *layers, size_t count, size_t budget,
                    msi_message *message, sc_error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!layers[i].map.kind &&
            (layers[i].assumed || !strcmp(layers[i].projection_name, "unknown")))
            return error_set(
                err, ERROR_UNPROCESSABLE, "body",
                "the chart cannot be simplified: no .prj file gives its unit of length");
    job work = {.zip = zip, .count = count};
    version best = {0};
    for (size_t i = 0; i < count; i++)
        work.meshes[i] = chart_mesh_make(&layers[i]);
    bool ok = search(&work, budget, &best, err);
    if (ok) {
        report(&best, message);
        message->replacement = best.zip;
    } else {
        buffer_free(&best.zip);
    }
    for (size_t i = 0; i < count; i++)
        chart_mesh_free(&work.meshes[i]);
    return ok;
}
