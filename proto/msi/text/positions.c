#include "proto/msi/text/positions.h"

#include <string.h>

#include "common/util/mem.h"
#include "proto/msi/readers.h"
#include "proto/msi/text/coordinate.h"
#include "proto/msi/text/distance.h"
#include "proto/msi/text/scan.h"

enum {
    MOST_SHAPES = 1000,
    MOST_IN_LIST = 2000,
    CIRCLE_CORNERS = 64,
    CENTRE_REACH = 60, /* characters from a radius to its centre */
    DAMAGE_REACH = 24, /* characters from a list to a lost one that may have been a corner */
    MOST_RADIUS_NM = 3000,
};

typedef enum {
    POINTS,
    MOVE, /* two places of one thing, with no line between them */
    LINE,
    AREA,
    CIRCLE,
} shape;

/* What the words so far make of the positions that follow. */
typedef struct {
    shape shape;
    double radius;
} wording;

/* Positions with nothing but commas, labels, AND or TO between them. */
typedef struct {
    size_t count;
    msi_point points[MOST_IN_LIST];
    bool labelled[MOST_IN_LIST], broken[MOST_IN_LIST];
    bool led_by_to;
} position_list;

typedef struct {
    const char *text;
    msi_message *message;
    json_t *shapes;
    size_t corners;
    wording now;
    wording of_items[2]; /* what stood before the first lettered, and the first numbered, item */
    const char *radius_end;
    position_list list;
} reader;

static const char AREA_WORDS[] =
    "BOUND BY|BOUNDED|BOUND|DELIMITED|DELINEATED|ENCLOSED|LIMITED BY|DEFINED BY|POLYGON|CORNERS|"
    "AREA:|AREAS:|AREA BETWEEN|AREA JOINING|FOLLOWING AREA|AREA WITH COORDINATES";
static const char LINE_WORDS[] =
    "TRACKLINE|TRACKLINES|JOINING|LINE|LINES|TRACK|ROUTE|BETWEEN|ALONG|CONNECTING";

void positions_mark_partial(msi_message *message)
{
    json_object_set_new(message->details, "geometry_partial", json_true());
}

/* "A.", "B)", "(C)", "1." or "12)". */
static bool take_label(const char **at, char *name)
{
    const char *start = scan_skip(*at), *p = start + (*start == '(');
    size_t size = scan_shape(p, "99") ? 2 : scan_is_alnum(*p);
    if (!size || !p[size] || !strchr(*start == '(' ? ")" : ".):", p[size]))
        return false;
    if (p[size] != ')' && scan_is_digit(*p) && scan_is_digit(p[size + 1]) &&
        !scan_shape(p + size + 1, "99-"))
        return false;
    *name = size == 2 ? '9' : *p;
    *at = p + size + 1;
    return true;
}

static void add_shape(reader *r, json_t *geometry, size_t corners)
{
    r->corners += corners;
    if (geometry)
        json_array_append_new(r->shapes, geometry);
}

static void add_group(reader *r, size_t first, size_t count, wording words)
{
    const msi_point *points = r->list.points + first;
    const bool *broken = r->list.broken + first;
    bool joined = words.shape == AREA || words.shape == LINE;
    if (joined && memchr(broken, true, count)) {
        if (count > 1)
            msi_message_warn(r->message, "a line or area is left out, as one of its positions "
                                         "cannot be read");
        positions_mark_partial(r->message);
    } else if (joined && count > 1) {
        add_shape(r, (words.shape == AREA ? msi_geometry_area : msi_geometry_line)(points, count),
                  count);
    } else {
        bool round = words.shape == CIRCLE && words.radius > 0 && words.radius <= MOST_RADIUS_NM;
        if (words.shape == CIRCLE && !round)
            msi_message_warn(r->message, "a radius is unclear, so only its centre is given");
        for (size_t i = 0; i < count; i++)
            if (!broken[i])
                add_shape(r,
                          round ? msi_geometry_circle(points[i], words.radius)
                                : msi_geometry_point(points[i]),
                          round ? CIRCLE_CORNERS : 1);
    }
}

/* Where every position has a label, they are the corners of one shape; where only some have, each
 * label starts a shape. */
static void add_list(reader *r, wording words)
{
    const position_list *list = &r->list;
    bool grouped = memchr(list->labelled + 1, false, list->count - 1);
    size_t first = 0;
    for (size_t i = 1; i <= list->count; i++)
        if (i == list->count || (grouped && list->labelled[i])) {
            add_group(r, first, i - first, words);
            first = i;
        }
}

static void warn_unreadable(reader *r, const char *start, const char *end)
{
    char *written = mem_copy(start, end - start);
    for (char *c = written; *c; c++)
        *c = *c == '\n' || *c == '^' ? ' ' : *c;
    msi_message_warn(r->message, "the position \"%s\" cannot be read, and is left out", written);
    positions_mark_partial(r->message);
    free(written);
}

static bool is_listed(coordinate found)
{
    return found.kind == COORDINATE_POINT || found.kind == COORDINATE_BROKEN ||
           (found.kind == COORDINATE_HALF && found.exact);
}

/* The middle of "HILO (19-42N 155-05W) TO HIVA OA (09-45S 139-00W)". */
static bool take_voyage(const char **at, bool *to)
{
    const char *end = *at;
    bool named = scan_take(&end, ")");
    *to = scan_take(&end, "TO");
    if (!*to && !(named && scan_take(&end, "AND")))
        return false;
    for (int words = 0; words < 4 && scan_is_letter(*scan_skip(end)); words++)
        end = scan_next(scan_skip(end));
    if (!(scan_take(&end, "(") || named) || !scan_shape(scan_skip(end), "99"))
        return false;
    *at = scan_skip(end);
    return true;
}

/* Moves to where the next position of a list would be. A list has one kind of label. */
static const char *skip_joint(const char *at, char *label, bool *labelled, bool *to)
{
    char name = *label;
    *labelled = false;
    if (take_voyage(&at, to))
        return at;
    bool stop = scan_take(&at, ".");
    scan_take(&at, ",|;|-|/");
    *to = scan_take(&at, "TO|THENCE TO|THEN TO");
    scan_take(&at, "AND");
    *labelled = take_label(&at, &name);
    if (*labelled
            ? name == 'A' || name == '1' || (*label && scan_is_digit(name) != scan_is_digit(*label))
            : stop && *at != '\n')
        return NULL;
    *label = name;
    scan_take(&at, "POSITION|PSN|POS|LATITUDE|LAT.|LAT");
    return scan_skip(at);
}

static bool damage_follows(const char *at)
{
    for (int i = 0; i < DAMAGE_REACH && at[i] && !scan_shape(at + i, "AAA"); i++)
        if (scan_is_lost(at[i]))
            return true;
    return false;
}

/* What is left of a corner that has lost its letters or many of its figures. */
static coordinate read_remains(const char *at)
{
    int figures = 0, dashes = 0, lost = 0;
    const char *end = at;
    for (; end - at < DAMAGE_REACH && *end && strchr("0123456789*_-.^' NSEW", *end) &&
           !scan_shape(end, "AA");
         end++) {
        figures += scan_is_digit(*end);
        lost += scan_is_lost(*end);
        dashes += scan_shape(end, "9-99");
    }
    bool corner = figures + lost >= 8 && (lost || dashes > 1) && !scan_shape(at, "9999-");
    return (coordinate){.kind = corner ? COORDINATE_BROKEN : COORDINATE_NONE, .end = end};
}

static const char *gather_list(reader *r, const char *at, coordinate found, char label,
                               bool corners)
{
    position_list *list = &r->list;
    bool labelled = false, to;
    list->count = 0;
    list->led_by_to = true;
    for (;;) {
        if (found.kind != COORDINATE_POINT)
            warn_unreadable(r, at, found.end);
        list->points[list->count] = found.point;
        list->labelled[list->count] = labelled;
        list->broken[list->count++] = found.kind != COORDINATE_POINT;
        const char *end = found.end;
        at = skip_joint(end, &label, &labelled, &to);
        if (list->count == MOST_IN_LIST)
            r->corners += TEXT_MAX_CORNERS + 1;
        if (!at || list->count == MOST_IN_LIST)
            return end;
        found = coordinate_read(r->text, at);
        if (!is_listed(found) && corners)
            found = read_remains(at);
        if (!is_listed(found))
            return end;
        list->led_by_to &= to;
    }
}

/* "... RADIUS 2 MILES", unless that radius has a centre of its own further on. */
static bool take_radius_behind(const char **at, double *radius)
{
    const char *end = *at;
    scan_take(&end, ",|.|(|-");
    scan_take(&end, "WITH A|WITH|IN AREA|IN A|IN|AND A|AND");
    if (!distance_take_radius(&end, radius))
        return false;
    bool own = scan_take(&end, "OF|FROM|AROUND|CENTERED|CENTRED");
    if (own ? !scan_sees(end, "THIS POSITION|THE POSITION.|IT")
            : scan_sees(end, "N|S|E|W|NE|NW|SE|SW|EITHER|OVER"))
        return false;
    *at = end;
    return true;
}

static const char *read_list(reader *r, const char *at, coordinate found, char label)
{
    wording words = r->now;
    if (words.shape == CIRCLE && !label && at - r->radius_end > CENTRE_REACH)
        words.shape = POINTS;
    if (scan_follows(r->text, at, "WITHIN|AREA|AREAS"))
        words.shape = AREA;
    at = gather_list(r, at, found, label, words.shape == AREA || words.shape == LINE);
    position_list *list = &r->list;
    if (list->count > 1 && list->led_by_to && (words.shape == POINTS || words.shape == CIRCLE))
        words.shape = LINE;
    if (list->count == 1 && words.shape != CIRCLE && take_radius_behind(&at, &words.radius))
        words.shape = CIRCLE;
    if ((words.shape == AREA || words.shape == LINE) && list->count > 1 && damage_follows(at))
        list->broken[list->count - 1] = true;
    add_list(r, words);
    r->now = (wording){0};
    return at;
}

static const char *read_words(reader *r, const char *at)
{
    const char *end = at;
    double radius;
    if (distance_take_radius(&end, &radius)) {
        if (scan_sees(end, "OF|FROM|AROUND|ABOUT|CENTERED|CENTRED|CENTER|CENTRE|AT|ON|IN|,|:")) {
            r->now = (wording){CIRCLE, radius};
            r->radius_end = end;
        }
        return end;
    }
    if (!scan_is_letter(*at))
        return scan_next(at);
    if (scan_take(&end, AREA_WORDS))
        r->now.shape = AREA;
    else if (scan_take(&end, "MOVED|RELOCATED|SHIFTED|REPOSITIONED"))
        r->now.shape = MOVE;
    else if (scan_take(&end, "BUOYS|MOORINGS|LIGHTS|WRECKS|DEPTHS|LINE,|LONG LINE|MOORING LINE"))
        r->now.shape = r->now.shape == LINE ? POINTS : r->now.shape;
    else if (r->now.shape != AREA && scan_take(&end, LINE_WORDS))
        r->now.shape = LINE;
    return end > at ? end : scan_next(at);
}

/* A label's wording is that which introduced the first of its kind. */
static void start_item(reader *r, char label)
{
    wording *shared = &r->of_items[scan_is_digit(label)];
    if (label == 'A' || label == '1')
        *shared = r->now;
    if (scan_is_digit(label))
        r->of_items[0] = (wording){0};
    r->now = *shared;
}

static bool ends_sentence(const char *text, const char *at)
{
    const char *next = at + 1;
    char label;
    return *at == '.' && scan_is_letter(*scan_skip(next)) && !take_label(&next, &label) &&
           !scan_follows(text, at, "POS|PSN|PSNS|LAT|NO|NR|APPROX|COORD|FLW");
}

static const char *read_step(reader *r, const char *at, char *label)
{
    char before = *label;
    const char *end = at;
    coordinate found = coordinate_read(r->text, at);
    *label = '\0';
    if (found.kind == COORDINATE_BOX) {
        add_shape(r, msi_geometry_box(found.box), 4);
        r->now = (wording){0};
        return found.end;
    }
    if (found.kind == COORDINATE_HALF &&
        (!found.exact || scan_follows(r->text, at, "OF|PARALLEL|MERIDIAN"))) {
        if (scan_follows(r->text, at, "OF"))
            positions_mark_partial(r->message);
        return found.end;
    }
    if (is_listed(found))
        return read_list(r, at, found, before);
    if ((at == r->text || scan_is_blank(at[-1]) || at[-1] == ':' || at[-1] == '.') &&
        !scan_follows(r->text, at, "WGS|CHART|AREA|ZONE") && take_label(&end, label)) {
        start_item(r, *label);
        return end;
    }
    if (ends_sentence(r->text, at))
        r->now = (wording){0};
    return read_words(r, at);
}

json_t *positions_read(const char *plain, msi_message *message, size_t *corners_left)
{
    reader *r = mem_resize(NULL, 1, sizeof *r);
    memset(r, 0, offsetof(reader, list));
    r->text = r->radius_end = plain;
    r->message = message;
    json_t *shapes = r->shapes = json_array();
    bool fits = true;
    char label = '\0';
    for (const char *at = plain; *at && fits; at = scan_skip(at)) {
        at = read_step(r, at, &label);
        fits = r->corners <= *corners_left && json_array_size(shapes) <= MOST_SHAPES;
    }
    *corners_left -= r->corners < *corners_left ? r->corners : *corners_left;
    free(r);
    if (fits)
        return msi_geometry_merge(shapes);
    json_decref(shapes);
    msi_message_warn(message, "there are too many positions to draw, so none is given");
    return NULL;
}

json_t *msi_read_positions(const char *text, msi_message *warned)
{
    size_t size = strlen(text), corners_left = TEXT_MAX_CORNERS;
    if (size > TEXT_MAX_EXAMINED) {
        msi_message_warn(warned, "the text is over 1 MiB, so it was not examined for positions");
        return NULL;
    }
    char *plain = scan_plain(text, size);
    json_t *geometry = positions_read(plain, warned, &corners_left);
    free(plain);
    return geometry;
}
