/* The area of a GRIB grid, from its description: section 2 of edition 1, section 3 of edition 2. */
#include <math.h>

#include "common/util/mem.h"
#include "proto/msi/binary/grib.h"
#include "proto/msi/binary/projection.h"

enum {
    WESTWARD = 0x80, /* in the scanning mode */
    NORTHWARD = 0x40,
    SOUTH_POLE = 0x80, /* in the projection centre flags */
};

typedef enum {
    PLAIN,
    GAUSSIAN,
    ROTATED,
    MERCATOR,
    POLAR,
    LAMBERT
} grid_kind;

/* The octets at which a template has each value; 0 where it has none. */
typedef struct {
    unsigned edition, template;
    const char *name;
    grid_kind kind;
    unsigned length, first, last, scanning;
    unsigned extra;   /* the rotated pole, the central meridian, or Mercator's turn */
    unsigned true_at; /* the latitude or latitudes of true scale */
} layout;

static const layout LAYOUTS[] = {
    {1, 0, "latitude/longitude", PLAIN, 28, 11, 18, 28, 0, 0},
    {1, 1, "Mercator", MERCATOR, 28, 11, 18, 28, 0, 0},
    {1, 3, "Lambert conformal", LAMBERT, 34, 11, 0, 28, 18, 29},
    {1, 4, "Gaussian", GAUSSIAN, 28, 11, 18, 28, 0, 0},
    {1, 5, "polar stereographic", POLAR, 28, 11, 0, 28, 18, 0},
    {1, 10, "rotated latitude/longitude", ROTATED, 42, 11, 18, 28, 33, 0},
    {1, 14, "rotated Gaussian", ROTATED, 42, 11, 18, 28, 33, 0},
    {2, 0, "latitude/longitude", PLAIN, 72, 47, 56, 72, 0, 0},
    {2, 1, "rotated latitude/longitude", ROTATED, 84, 47, 56, 72, 73, 0},
    {2, 10, "Mercator", MERCATOR, 72, 39, 52, 60, 61, 0},
    {2, 20, "polar stereographic", POLAR, 65, 39, 0, 65, 52, 48},
    {2, 30, "Lambert conformal", LAMBERT, 73, 39, 0, 65, 52, 66},
    {2, 40, "Gaussian", GAUSSIAN, 72, 47, 56, 72, 0, 0},
    {2, 41, "rotated Gaussian", ROTATED, 84, 47, 56, 72, 73, 0},
};

typedef struct {
    const layout *form;
    byte_run section;
    unsigned width;       /* octets in an angle or a length */
    double degree;        /* the unit of angles */
    double columns, rows; /* 0 where they vary, as in a reduced grid */
    unsigned scanning;
} grid;

static double angle(const grid *from, unsigned octet)
{
    return (double)grib_signed(from->section, octet, from->width) * from->degree;
}

static msi_point point_at(const grid *from, unsigned octet)
{
    return (msi_point){angle(from, octet), angle(from, octet + from->width)};
}

static double count_at(byte_run section, unsigned octet, unsigned width)
{
    uint64_t count = grib_number(section, octet, width);
    return count + 1 == UINT64_C(1) << 8 * width ? 0 : (double)count;
}

static double scaled(byte_run section, unsigned octet)
{
    return count_at(section, octet + 1, 4) / pow(10, count_at(section, octet, 1));
}

/* Code table 3.2, and edition 1's two shapes. */
static projection read_earth(const grid *from)
{
    static const double AXES[][2] = {
        {6367470, 6367470},     {0, 0},
        {6378160, 6356775},     {0, 0},
        {6378137, 6356752.314}, {6378137, 6356752.3142},
        {6371229, 6371229},     {0, 0},
        {6371200, 6371200},     {6377563.396, 6356256.909},
    };
    uint64_t shape = from->form->edition == 2                   ? grib_number(from->section, 15, 1)
                     : grib_number(from->section, 17, 1) & 0x40 ? 2
                                                                : 0;
    double major = shape < COUNT_OF(AXES) ? AXES[shape][0] : 0;
    double minor = shape < COUNT_OF(AXES) ? AXES[shape][1] : 0;
    if (shape == 1)
        major = minor = scaled(from->section, 16);
    if (shape == 3 || shape == 7) {
        major = scaled(from->section, 21) * (shape == 3 ? 1000 : 1);
        minor = scaled(from->section, 26) * (shape == 3 ? 1000 : 1);
    }
    if (!(minor > 6e6 && minor <= major && major < 7e6))
        major = minor = AXES[6][0];
    return (projection){
        .radius = major, .eccentricity = sqrt(1 - minor * minor / (major * major)), .unit = 1};
}

/* A grid that is given by its first point and the distance between points. */
static json_t *conic_area(const grid *from)
{
    const layout *form = from->form;
    projection map = read_earth(from);
    double true_lat = form->true_at ? angle(from, form->true_at) : 60, x, y;
    map.meridian = angle(from, form->extra);
    if (form->kind == POLAR)
        projection_set_polar(&map, grib_number(from->section, form->scanning - 1, 1) & SOUTH_POLE,
                             true_lat, 1);
    else
        projection_set_lambert(&map, true_lat, angle(from, form->true_at + from->width), true_lat,
                               1);
    msi_point first = point_at(from, form->first);
    projection_place(&map, first, &x, &y);
    double metre = form->edition == 1 ? 1 : 1e-3;
    double dx = metre * count_at(from->section, form->extra + from->width, from->width);
    double dy = metre * count_at(from->section, form->extra + 2 * from->width, from->width);
    if (!from->columns || !from->rows || !dx || !dy || fabs(first.lat) > 90)
        return NULL;
    double far_x = x + (from->columns - 1) * (from->scanning & WESTWARD ? -dx : dx);
    double far_y = y + (from->rows - 1) * (from->scanning & NORTHWARD ? dy : -dy);
    return projection_outline(&map, fmin(x, far_x), fmin(y, far_y), fmax(x, far_x), fmax(y, far_y));
}

/* A grid that is given by its first and last points. */
static json_t *cornered_area(const grid *from)
{
    const layout *form = from->form;
    msi_point first = point_at(from, form->first), last = point_at(from, form->last);
    double south = fmin(first.lat, last.lat), north = fmax(first.lat, last.lat);
    double west = from->scanning & WESTWARD ? last.lon : first.lon;
    double width = (from->scanning & WESTWARD ? first.lon : last.lon) - west;
    if (width < 0 || (width == 0 && from->columns > 1))
        width = fmod(width, 360) + 360;
    /* A grid closes round the world if one more column would be its first. */
    double columns = from->columns ? from->columns : 2 * from->rows;
    if (columns > 2 && width * (columns + 0.1) / (columns - 1) >= 360)
        width = 360;
    double row = from->rows > 1 ? (north - south) / (from->rows - 1) : 0;
    if (form->kind == GAUSSIAN && width == 360) {
        south = south - row < -90 ? -90 : south;
        north = north + row > 90 ? 90 : north;
    }
    projection map = {.kind = PROJECTION_GEOGRAPHIC};
    if (form->kind == ROTATED) {
        msi_point pole = point_at(from, form->extra);
        map = (projection){.kind = PROJECTION_ROTATED, .meridian = pole.lon, .pole_lat = pole.lat};
    }
    /* Producers do not agree on what a further turn about the pole means. */
    unsigned turn_at = form->kind == ROTATED ? form->extra + 2 * from->width : form->extra;
    if ((turn_at && count_at(from->section, turn_at, 4)) || south < -90.01 || north > 90.01)
        return NULL;
    return projection_outline(&map, west, fmax(south, -90), west + width, fmin(north, 90));
}

static grid open_grid(const layout *form, byte_run section)
{
    bool old = form->edition == 1;
    grid opened = {.form = form,
                   .section = section,
                   .width = old ? 3 : 4,
                   .degree = old ? 1e-3 : 1e-6,
                   .columns = old ? count_at(section, 7, 2) : count_at(section, 31, 4),
                   .rows = old ? count_at(section, 9, 2) : count_at(section, 35, 4),
                   .scanning = grib_number(section, form->scanning, 1)};
    if (form->first == 47 && count_at(section, 39, 4) && count_at(section, 43, 4))
        opened.degree = count_at(section, 39, 4) / count_at(section, 43, 4);
    return opened;
}

json_t *grib_read_grid(const grib_field *field, json_t **area)
{
    unsigned template =
        field->edition == 1 ? grib_number(field->grid, 6, 1) : grib_number(field->grid, 13, 2);
    *area = NULL;
    if (!field->grid.size)
        return json_pack("{s:s}", "type", "from the centre's catalogue");
    for (const layout *form = LAYOUTS; form < LAYOUTS + COUNT_OF(LAYOUTS); form++) {
        if (form->edition != field->edition || form->template != template ||
            field->grid.size < form->length)
            continue;
        grid opened = open_grid(form, field->grid);
        *area = form->last ? cornered_area(&opened) : conic_area(&opened);
        return json_pack("{s:s, s:o, s:o}", "type", form->name, "columns",
                         opened.columns ? json_integer((json_int_t)opened.columns) : json_null(),
                         "rows", opened.rows ? json_integer((json_int_t)opened.rows) : json_null());
    }
    return json_pack("{s:o}", "type", json_sprintf("template %u", template));
}
