#include "proto/msi/text/coordinate.h"

#include <math.h>

#include "proto/msi/text/scan.h"

enum {
    MOST_DIGITS = 12
};

/* One latitude or longitude, as it is written. */
typedef struct {
    double whole[3]; /* degrees, minutes, seconds */
    double fraction; /* of the last field */
    int count;       /* of fields */
    int digits[3];
    char after[3]; /* what follows each field: a blank, a mark or nothing */
    bool decimal, lost;
    bool joined; /* its first field runs over a line end */
    bool loose;  /* a blank stands before the hemisphere */
    char hemisphere;
} angle;

static bool is_figure(char c)
{
    return scan_is_digit(c) || scan_is_lost(c);
}

static bool is_latitude(const angle *a)
{
    return a->hemisphere == 'N' || a->hemisphere == 'S';
}

/* Whether a line end at `at` falls within a field's digits, as in "00\n7-30.0E" or "54-1\n0.5N". */
static bool field_continues(const angle *a, const char *at, int width)
{
    int rest = 0, have = a->digits[a->count];
    if (*at++ != '\n' || !have)
        return false;
    while (rest < 5 && scan_is_digit(at[rest]))
        rest++;
    if (a->count)
        return have == 1 && rest == 1;
    if (rest && have != width && have + rest == width + 2 && at[rest] == '.')
        return true; /* degrees and minutes in one run */
    bool padded = width == 2 || a->whole[0] == 0;
    return rest && have + rest == width &&
           (at[rest] == '-' || at[rest] == '^' || (padded && at[rest] == ' '));
}

static void take_field(const char **at, angle *a, int width)
{
    int i = a->count;
    for (; a->digits[i] < MOST_DIGITS; (*at)++) {
        if (field_continues(a, *at, width)) {
            a->joined |= i == 0;
            (*at)++;
        }
        if (!is_figure(**at))
            break;
        a->lost |= scan_is_lost(**at);
        a->whole[i] = a->whole[i] * 10 + (scan_is_lost(**at) ? 0 : **at - '0');
        a->digits[i]++;
    }
    a->count++;
}

/* Also reads "10'.5". Only after minutes may a line end stand beside the point. */
static bool take_fraction(const char **at, angle *a)
{
    bool minutes = a->count > 1 || a->digits[0] > 3;
    const char *p = *at + (**at == '\'');
    p += minutes && *p == '\n';
    if (*p != '.' && *p != ',')
        return false;
    p += 1 + (minutes && p[1] == '\n');
    if (!is_figure(*p))
        return false;
    const char *end = p;
    double fraction = 0, unit = 1;
    for (; is_figure(*end) && end - p < MOST_DIGITS; end++) {
        unit /= 10;
        a->lost |= scan_is_lost(*end);
        fraction += scan_is_lost(*end) ? 0 : unit * (*end - '0');
        end += minutes && scan_shape(end + 1, "\n9");
    }
    if (!minutes && end - p == 2 && (scan_shape(end, ".9") || scan_shape(end, ",9")))
        return false; /* "54.10,5N": the first point only parts the fields */
    a->fraction = fraction;
    *at = end;
    return a->decimal = true;
}

static char take_mark(const char **at)
{
    if (scan_take(at, "^|DEGREES|DEG.|DEG"))
        return '^';
    return scan_take(at, "''|'|\"|`|MINUTES|MIN.|MIN") ? '\'' : '\0';
}

static void take_fields(const char **at, angle *a, int width)
{
    for (;;) {
        take_field(at, a, width);
        bool last = take_fraction(at, a) || a->count == 3;
        char mark = a->after[a->count - 1] = take_mark(at);
        const char *next = *at;
        if (scan_take(&next, "-"))
            mark = mark ? mark : '-';
        else if (a->count == 1 && *next == '.' && scan_is_digit(next[1]))
            mark = *next++;
        if (!mark && scan_is_blank(*next))
            mark = *next;
        next = scan_skip(next);
        if (last || !mark || !is_figure(*next))
            return;
        a->after[a->count - 1] = mark;
        *at = next;
    }
}

static bool take_hemisphere(const char **at, angle *a)
{
    char first = *scan_skip(*at);
    if (!scan_take(at, "N|S|E|W|NORTH|SOUTH|EAST|WEST"))
        return false;
    a->hemisphere = first;
    return true;
}

/* `width` is how many digits the degrees are expected to have. */
static bool take_angle(const char **at, angle *a, int width, bool letter_first)
{
    const char *end = scan_skip(*at);
    *a = (angle){0};
    if (letter_first && !take_hemisphere(&end, a))
        return false;
    end = scan_skip(end);
    if (!is_figure(*end))
        return false;
    take_fields(&end, a, width);
    a->loose = letter_first || scan_is_blank(*end);
    if (!letter_first && !take_hemisphere(&end, a))
        return false;
    *at = end;
    return true;
}

static bool is_compact(const angle *a)
{
    return a->count == 1 && a->digits[0] > 3;
}

static int field_count(const angle *a)
{
    return is_compact(a) ? a->digits[0] / 2 : a->count;
}

/* Tells a position from winds such as "5 N, 6 E" and "4-5 N, 6-7 E". */
static bool is_convincing(const angle *a)
{
    if (a->after[0] == '^' || a->decimal || is_compact(a))
        return true;
    return a->count == 1 ? !a->loose : a->digits[1] > 1;
}

static bool to_degrees(angle a, double *degrees)
{
    int width = is_latitude(&a) ? 2 : 3;
    if (is_compact(&a)) {
        if (a.digits[0] != width + 2 && a.digits[0] != width + 4)
            return false;
        a.count = field_count(&a);
        for (int i = a.count - 1; i > 0; i--) {
            a.whole[i] = fmod(a.whole[0], 100);
            a.whole[0] = floor(a.whole[0] / 100);
        }
    } else if (a.after[0] == '\'' || a.digits[0] > 3 || a.digits[1] > 2 || a.digits[2] > 2 ||
               (a.count == 1 && a.digits[0] > width) ||
               (a.digits[2] == 1 && !a.decimal && a.after[1] != '\'')) {
        return false; /* a lost point; or "54-10-5N", which is tenths to some and seconds to others
                       */
    }
    a.whole[a.count - 1] += a.fraction;
    double value = a.whole[0] + a.whole[1] / 60 + a.whole[2] / 3600;
    *degrees = value > 0 && (a.hemisphere == 'S' || a.hemisphere == 'W') ? -value : value;
    return !a.lost && a.whole[1] < 60 && a.whole[2] < 60 && value <= (width == 2 ? 90 : 180);
}

static bool take_partner(const char **at, angle *a, bool latitude, bool letter_first)
{
    return take_angle(at, a, latitude ? 2 : 3, letter_first) && is_latitude(a) == latitude &&
           is_convincing(a);
}

static coordinate read_box(const char *at, angle first)
{
    angle sides[4] = {first};
    double value[4];
    for (int i = 1; i < 4; i++) {
        scan_take(&at, ",|;");
        scan_take(&at, "AND|TO|-|/");
        scan_take(&at, "BETWEEN|FROM");
        scan_take(&at, "LONGITUDES|LONGITUDE|LONG.|LONG|MERIDIANS");
        if (!take_partner(&at, &sides[i], i < 2, false))
            return (coordinate){0};
    }
    for (int i = 0; i < 4; i++)
        if (!to_degrees(sides[i], &value[i]))
            return (coordinate){.kind = COORDINATE_BROKEN, .end = at};
    double low = fmin(value[2], value[3]), high = fmax(value[2], value[3]);
    bool crosses = high - low > 180;
    msi_box box = {fmin(value[0], value[1]), crosses ? high : low, fmax(value[0], value[1]),
                   crosses ? low : high};
    box.west = box.west == 180 ? -180 : box.west;
    box.east = box.east == -180 ? 180 : box.east;
    return (coordinate){.kind = COORDINATE_BOX, .end = at, .box = box};
}

/* Whether the two are written so differently that one of them has lost or gained a part. */
static bool is_mismatched(const angle *lat, const angle *lon)
{
    int lat_fields = field_count(lat), lon_fields = field_count(lon);
    if (lat->joined && (lon->digits[0] < 3 || is_compact(lat) != is_compact(lon)))
        return true;
    if (lon_fields > lat_fields && lat->decimal)
        return lat_fields == 1 || scan_is_blank(lon->after[0]);
    return lat_fields > 1 && lon_fields == 1 && lon->decimal;
}

static coordinate read_point(const char *at, angle lat, bool letter_first)
{
    angle lon;
    scan_take(&at, ",|-|/|;|.|AND");
    scan_take(&at, "LONGITUDE|LONG|LON");
    scan_take(&at, ".|:");
    if (!take_partner(&at, &lon, false, letter_first))
        return (coordinate){0};
    coordinate found = {.kind = COORDINATE_POINT, .end = at};
    /* In "73 54 10N 007 30E" the first number may or may not belong to the latitude. */
    bool spare = lat.count > field_count(&lon) && scan_is_blank(lat.after[0]);
    /* In "CHART 1234 N 54^10' E 007^30'" the letters belong to what follows them. */
    bool apart = is_compact(&lat) && lat.loose && !lat.decimal && lon.count > 1;
    if (apart || (spare && (lat.digits[0] != 2 || lat.after[0] == '\n')))
        return (coordinate){.end = at};
    if (spare || is_mismatched(&lat, &lon) || !to_degrees(lat, &found.point.lat) ||
        !to_degrees(lon, &found.point.lon))
        found.kind = COORDINATE_BROKEN;
    return found;
}

coordinate coordinate_read(const char *text, const char *at)
{
    bool letter_first = *at == 'N' || *at == 'S';
    const char *end = at;
    angle first;
    if ((!letter_first && !is_figure(*at)) || scan_shape(at, "* ") || scan_shape(at, "*\n") ||
        scan_shape(at, "*99-") || !take_angle(&end, &first, 2, letter_first) ||
        !is_convincing(&first))
        return (coordinate){0};
    if (first.count > 1 && scan_is_blank(first.after[0]) &&
        (first.digits[1] > 3 || first.after[1] == '^' ||
         (first.after[1] == '-' && first.count == 3)))
        return (coordinate){0}; /* another number stands before the position */
    if (first.count == 1 && !is_compact(&first) && at > text && scan_is_letter(at[-1]))
        return (coordinate){0}; /* part of a name or code */
    if (is_latitude(&first)) {
        coordinate found = letter_first ? (coordinate){0} : read_box(end, first);
        if (!found.end)
            found = read_point(end, first, letter_first);
        if (found.end)
            return found;
    }
    if (letter_first || (first.count > 1 && scan_is_blank(first.after[0]) && first.digits[0] > 3))
        return (coordinate){0};
    bool exact =
        first.count > 1 ? first.decimal || !first.loose : is_compact(&first) && first.decimal;
    /* With longitudes first, each latitude would pair with the wrong one. */
    angle lat;
    const char *pair_end = end;
    if (exact && !is_latitude(&first) && take_partner(&pair_end, &lat, true, false))
        return (coordinate){.kind = COORDINATE_BROKEN, .end = pair_end};
    return (coordinate){.kind = COORDINATE_HALF, .end = end, .exact = exact};
}
