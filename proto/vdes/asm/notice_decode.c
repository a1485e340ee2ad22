/* Reads an area notice. */
#include <math.h>

#include "common/util/bits.h"
#include "common/util/json.h"
#include "common/util/text.h"
#include "proto/vdes/asm/notice_shape.h"

enum {
    MOST_AREAS = 10, /* one more than we send, as some stations do */
    ARC_STEPS = 36,
};

static const char *const SHAPES[] = {"circle",   "rectangle", "sector",
                                     "polyline", "polygon",   "text"};

typedef struct {
    const uint8_t *data;
    size_t at;
    json_t *parts;
    buffer text;
    msi_point path[1 + MOST_AREAS * NOTICE_LEGS]; /* a point, and the legs that follow it */
    size_t count;
    notice_shape path_shape;
} reading;

static int take(reading *in, unsigned width)
{
    return (int)bits_get(in->data, &in->at, width);
}

static double take_degrees(reading *in, unsigned width)
{
    int code = take(in, width);
    return (double)(code - (code >> (width - 1) << width)) / NOTICE_PER_DEGREE;
}

static msi_point go(msi_point from, double bearing, double metres)
{
    msi_point to = notice_travel(from, bearing, metres);
    return (msi_point){to.lat, remainder(to.lon, 360)};
}

static void add_part(reading *in, json_t *part)
{
    if (part)
        json_array_append_new(in->parts, part);
}

static void end_path(reading *in)
{
    if (in->count)
        add_part(in, in->path_shape == NOTICE_POLYGON ? msi_geometry_area(in->path, in->count)
                                                      : msi_geometry_line(in->path, in->count));
    in->count = 0;
}

static int take_member(reading *in, json_t *area, const char *name, unsigned width, int unit)
{
    int value = take(in, width) * unit;
    json_object_set_new(area, name, json_integer(value));
    return value;
}

static json_t *read_rectangle(reading *in, json_t *area, msi_point corner, int unit)
{
    int east = take_member(in, area, "east_m", 8, unit);
    int north = take_member(in, area, "north_m", 8, unit);
    int turn = take_member(in, area, "orientation", 9, 1);
    msi_point side = go(corner, turn + 90, east);
    msi_point ring[] = {corner, side, go(side, turn, north), go(corner, turn, north)};
    return msi_geometry_area(ring, 4);
}

static json_t *read_sector(reading *in, json_t *area, msi_point centre, int unit)
{
    int radius = take_member(in, area, "radius_m", 12, unit);
    int left = take_member(in, area, "left", 9, 1);
    int sweep = (take_member(in, area, "right", 9, 1) - left + 720) % 360;
    if (!sweep)
        return msi_geometry_circle(centre, radius / 1852.0);
    msi_point ring[ARC_STEPS + 2] = {centre};
    for (int i = 0; i <= ARC_STEPS; i++)
        ring[i + 1] = go(centre, left + (double)sweep * i / ARC_STEPS, radius);
    return msi_geometry_area(ring, ARC_STEPS + 2);
}

static void read_placed(reading *in, json_t *area, notice_shape shape)
{
    int unit = notice_unit(take(in, 2));
    msi_point at;
    at.lon = take_degrees(in, 25);
    at.lat = take_degrees(in, 24);
    end_path(in);
    if (!msi_point_is_valid(at))
        return;
    json_object_set_new(area, "lon", json_rounded(at.lon, 6));
    json_object_set_new(area, "lat", json_rounded(at.lat, 6));
    take_member(in, area, "precision", 3, 1);
    if (shape != NOTICE_CIRCLE) {
        add_part(in, (shape == NOTICE_SECTOR ? read_sector : read_rectangle)(in, area, at, unit));
        return;
    }
    int radius = take_member(in, area, "radius_m", 12, unit);
    in->path_shape = NOTICE_CIRCLE;
    if (radius)
        add_part(in, msi_geometry_circle(at, radius / 1852.0));
    else
        in->path[in->count++] = at;
}

static bool read_legs(reading *in, json_t *area, notice_shape shape)
{
    if (!in->count)
        return false;
    if (in->path_shape != NOTICE_CIRCLE && in->path_shape != shape) {
        msi_point last = in->path[in->count - 1];
        end_path(in);
        in->path[in->count++] = last;
    }
    in->path_shape = shape;
    int unit = notice_unit(take(in, 2));
    json_t *legs = json_array();
    json_object_set_new(area, "legs", legs);
    for (int i = 0; i < NOTICE_LEGS; i++) {
        int bearing = take(in, 10), metres = take(in, 10) * unit;
        if (bearing >= NOTICE_NO_BEARING || !metres)
            break;
        json_array_append_new(
            legs, json_pack("{s:f, s:i}", "bearing", bearing / 2.0, "distance_m", metres));
        in->path[in->count] = go(in->path[in->count - 1], bearing / 2.0, metres);
        in->count++;
    }
    return true;
}

static void read_text(reading *in, json_t *area)
{
    char text[NOTICE_CHARACTERS + 1] = "";
    for (int i = 0, code; i < NOTICE_CHARACTERS && (code = take(in, 6)); i++)
        text[i] = (char)(code < 32 ? code + 64 : code);
    json_object_set_new(area, "text", json_string(text));
    buffer_printf(&in->text, "%s", text);
}

static bool read_areas(reading *in, size_t count, json_t *areas, sc_error *err)
{
    for (size_t i = 0; i < count; i++) {
        in->at = NOTICE_HEADER_BITS + i * NOTICE_AREA_BITS;
        int shape = take(in, 3);
        if (shape > NOTICE_TEXT)
            return error_set(err, ERROR_INVALID, NULL, "sub-area %zu has the reserved shape %d",
                             i + 1, shape);
        json_t *area = json_pack("{s:s}", "shape", SHAPES[shape]);
        json_array_append_new(areas, area);
        if (shape == NOTICE_TEXT)
            read_text(in, area);
        else if (shape <= NOTICE_SECTOR)
            read_placed(in, area, shape);
        else if (!read_legs(in, area, shape))
            return error_set(err, ERROR_INVALID, NULL,
                             "sub-area %zu is a %s with no point to start from", i + 1,
                             SHAPES[shape]);
    }
    end_path(in);
    return true;
}

/* A field that is out of its range is not available, and becomes null. */
static json_t *read_header(reading *in)
{
    static const struct {
        const char *name;
        unsigned width;
        int low, high;
    } FIELDS[] = {{"link_id", 10, 0, 1023},
                  {"notice_type", 7, 0, 127},
                  {"month", 4, 1, 12},
                  {"day", 5, 1, 31},
                  {"hour", 5, 0, 23},
                  {"minute", 6, 0, 59},
                  {"duration_minutes", 18, 0, NOTICE_NO_DURATION - 1}};
    json_t *notice = json_pack("{s:i, s:i}", "dac", 1, "fid", 22);
    int code = 0;
    for (size_t i = 0; i < sizeof FIELDS / sizeof *FIELDS; i++) {
        code = take(in, FIELDS[i].width);
        bool known = code >= FIELDS[i].low && code <= FIELDS[i].high;
        json_object_set_new(notice, FIELDS[i].name, known ? json_integer(code) : json_null());
    }
    bool cancelled = !code || json_int(notice, "notice_type") == ASM_NOTICE_CANCELLATION;
    json_object_set_new(notice, "cancelled", json_boolean(cancelled));
    return notice;
}

json_t *asm_area_notice_decode(const uint8_t *data, size_t bits, sc_error *err)
{
    reading in = {.data = data};
    if (bits < 16 || take(&in, 16) != ASM_AREA_NOTICE_ID) {
        error_fill(err, ERROR_INVALID, NULL, "the data does not start with DAC 1, FI 22");
        return NULL;
    }
    size_t count = bits < NOTICE_HEADER_BITS ? 0 : (bits - NOTICE_HEADER_BITS) / NOTICE_AREA_BITS;
    if (!count || count > MOST_AREAS || (bits - NOTICE_HEADER_BITS) % NOTICE_AREA_BITS >= 16) {
        error_fill(err, ERROR_INVALID, NULL,
                   "an area notice has %d bits and 1 to %d sub-areas of %d, but this has %zu bits",
                   NOTICE_HEADER_BITS, MOST_AREAS, NOTICE_AREA_BITS, bits);
        return NULL;
    }
    json_t *notice = read_header(&in), *areas = json_array();
    in.parts = json_array();
    bool ok = read_areas(&in, count, areas, err);
    json_t *geometry = msi_geometry_merge(in.parts);
    json_object_set_new(notice, "text",
                        json_string(in.text.size ? text_trim((char *)in.text.data) : ""));
    json_object_set_new(notice, "sub_areas", areas);
    json_object_set_new(notice, "geometry", geometry ? geometry : json_null());
    buffer_free(&in.text);
    if (ok)
        return notice;
    json_decref(notice);
    return NULL;
}
