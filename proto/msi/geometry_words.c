/* A geometry in the words of a navigational warning. */
#include <math.h>
#include <string.h>

#include "proto/msi/geometry.h"

enum {
    MOST_POSITIONS = 40 /* past that, only the bounds are given */
};

static void put_angle(buffer *out, double degrees, int digits, const char *signs)
{
    long hundredths = lround(fabs(degrees) * 6000);
    buffer_printf(out, "%0*ld-%05.2f%c", digits, hundredths / 6000,
                  (double)(hundredths % 6000) / 100, signs[degrees < 0]);
}

static void put_position(buffer *out, const char *lead, double lat, double lon)
{
    buffer_printf(out, "%s", lead);
    put_angle(out, lat, 2, "NS");
    buffer_printf(out, " ");
    put_angle(out, lon, 3, "EW");
}

typedef struct {
    buffer text;
    size_t positions;
} wording;

static void put_part(void *context, const char *type, const json_t *coordinates)
{
    wording *words = context;
    bool point = strcmp(type, "Point") == 0, area = strcmp(type, "Polygon") == 0;
    const json_t *list = area ? json_array_get(coordinates, 0) : coordinates;
    size_t count = point ? 1 : json_array_size(list) - area;
    if ((words->positions += count) > MOST_POSITIONS)
        return;
    const char *lead = point  ? "Position "
                       : area ? "In area bound by\n"
                              : "Along trackline joining\n";
    for (size_t i = 0; i < count; i++) {
        const json_t *pair = point ? list : json_array_get(list, i);
        put_position(&words->text,
                     !i      ? lead
                     : i % 2 ? ", "
                             : ",\n",
                     json_number_value(json_array_get(pair, 1)),
                     json_number_value(json_array_get(pair, 0)));
    }
    buffer_printf(&words->text, ".\n");
}

void msi_geometry_words(const json_t *geometry, buffer *out)
{
    wording words = {0};
    msi_box box;
    msi_geometry_each(geometry, put_part, &words);
    if (words.positions <= MOST_POSITIONS) {
        buffer_printf(out, "%s", buffer_text(&words.text));
    } else if (msi_geometry_bounds(geometry, &box)) {
        put_position(out, "Within the area from ", box.south, box.west);
        put_position(out, " to ", box.north, box.east);
        buffer_printf(out, ".\n");
    }
    buffer_free(&words.text);
}
