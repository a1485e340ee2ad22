/* Follows the schema of S-124 edition 2.0.0 (2024-12-10), whose namespace still ends in 1.0. */
#include "proto/msi/xml/s124_writer.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/msi/xml/fields.h"

static const char *const WARNING_TYPES[] = {"Local Navigational Warning",
                                            "Coastal Navigational Warning",
                                            "Sub-Area Navigational Warning",
                                            "NAVAREA Navigational Warning",
                                            "NAVAREA No Warning",
                                            "Sub-Area No Warning",
                                            "Coastal No Warning",
                                            "Local No Warning",
                                            "NAVAREA In-Force Bulletin",
                                            "Sub-Area In-Force Bulletin",
                                            "Coastal In-Force Bulletin",
                                            "Local In-Force Bulletin"};

static const char *const CATEGORIES[] = {"Aids to Navigation Changes",
                                         "Aquaculture and Fishing Installations",
                                         "Drifting Hazards",
                                         "ECDIS Operating Anomalies including Official Data Issues",
                                         "Other Hazards",
                                         "Health Advisories",
                                         "Ice Information",
                                         "In-Force Bulletin",
                                         "Dangerous Natural Phenomena",
                                         "Newly Discovered Dangers",
                                         "Offshore Infrastructure",
                                         "Piracy or Robbery",
                                         "Communication or Broadcast Service Change",
                                         "Routeing Change",
                                         "Scientific Instruments Change",
                                         "Security Requirement Change",
                                         "Special Operations",
                                         "Towing Operations",
                                         "Works",
                                         "Rig List"};

/* Places in those lists; each code is one more. */
enum {
    COASTAL = 1,
    NAVAREA = 3,
    OTHER_HAZARDS = 4,
    NATURAL_PHENOMENA = 8,
};

typedef struct {
    buffer *out;
    const json_t *message, *details;
    utc_text published;
    char language[4];
    size_t shapes;
} writer;

/* Characters that XML cannot hold become spaces. */
static void put_escaped(buffer *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&\r", *text)) {
            buffer_printf(out, "&#%d;", *text);
        } else if (strncmp(text, "\xEF\xBF\xBE", 3) == 0 || strncmp(text, "\xEF\xBF\xBF", 3) == 0) {
            buffer_append(out, " ", 1);
            text += 2;
        } else {
            buffer_append(out, (uint8_t)*text < ' ' && !strchr("\n\t", *text) ? " " : text, 1);
        }
    }
}

static void put_field(writer *w, int depth, const char *name, const char *text)
{
    buffer_printf(w->out, "%*s<%s>", 2 * depth, "", name);
    put_escaped(w->out, text);
    buffer_printf(w->out, "</%s>\n", name);
}

static void put_words(writer *w, int depth, const char *name, const char *text)
{
    buffer_printf(w->out, "%*s<%s>\n", 2 * depth, "", name);
    put_field(w, depth + 1, "language", w->language);
    put_field(w, depth + 1, "text", text);
    buffer_printf(w->out, "%*s</%s>\n", 2 * depth, "", name);
}

static void put_code(writer *w, int depth, const char *name, const char *const *labels, int index)
{
    buffer_printf(w->out, "%*s<%s code=\"%d\">%s</%s>\n", 2 * depth, "", name, index + 1,
                  labels[index], name);
}

/* Cuts "SERIES N/YY" down to its series. Any other name stays whole, with the number 0. */
static void split_name(char *name, int64_t *number, int64_t *year)
{
    char *space = strrchr(name, ' '), *slash = strrchr(name, '/');
    if (!space || !slash || slash < space || space[1] < '1' || space[1] > '9' ||
        strlen(slash) != 3 || strspn(slash + 1, "0123456789") != 2)
        return;
    *slash = '\0';
    if (!text_to_int(space + 1, 1, INT32_MAX, number)) {
        *number = 0;
        *slash = '/';
        return;
    }
    *space = '\0';
    int64_t short_year = strtol(slash + 1, NULL, 10);
    *year = short_year + (short_year < 80 ? 2000 : 1900);
}

static int warning_type(const writer *w, const char *name, bool own)
{
    int type = text_index(json_text(w->details, "warning_type"), WARNING_TYPES,
                          own ? COUNT_OF(WARNING_TYPES) : NAVAREA + 1);
    bool long_range = strncmp(name, "NAVAREA", 7) == 0 || strncmp(name, "HYDRO", 5) == 0;
    return type >= 0 ? type : long_range ? NAVAREA : COASTAL;
}

static void put_series(writer *w, const char *name, const char *urn, bool own)
{
    char *series = mem_strdup(name);
    int64_t number = 0, year = strtol(w->published.text, NULL, 10);
    split_name(series, &number, &year);
    buffer_printf(w->out, "      <messageSeriesIdentifier>\n");
    put_field(w, 4, "agencyResponsibleForProduction", json_text(w->message, "issuer"));
    if (json_text(w->details, "country")[0])
        put_field(w, 4, "countryName", json_text(w->details, "country"));
    put_field(w, 4, "nameOfSeries", series);
    buffer_printf(w->out, "        <warningNumber>%d</warningNumber>\n", (int)number);
    put_code(w, 4, "warningType", WARNING_TYPES, warning_type(w, name, own));
    buffer_printf(w->out, "        <year>%d</year>\n", (int)year);
    if (urn)
        put_field(w, 4, "interoperabilityIdentifier", urn);
    buffer_printf(w->out, "      </messageSeriesIdentifier>\n");
    free(series);
}

static const char *own_urn(const json_t *message)
{
    size_t index;
    const json_t *alias;
    json_array_foreach (json_object_get(message, "aliases"), index, alias) {
        const char *name = json_string_value(alias);
        if (name && strncasecmp(name, "urn:", 4) == 0 && !strpbrk(name, " %#[]"))
            return name;
    }
    return NULL;
}

static int category(const writer *w)
{
    const char *given = json_text(w->details, "category");
    int index = text_index(given, CATEGORIES, COUNT_OF(CATEGORIES));
    bool natural = strcmp(json_text(w->message, "format"), "wmo") == 0 ||
                   strcmp(given, "Met") == 0 || strcmp(given, "Geo") == 0;
    return index >= 0 ? index : natural ? NATURAL_PHENOMENA : OTHER_HAZARDS;
}

static void put_identification(writer *w)
{
    char date[11];
    text_copy(date, sizeof date, w->published.text);
    const char *const fields[][2] = {
        {"S100:encodingSpecification", "S-100 Part 10b"},
        {"S100:encodingSpecificationEdition", "1.0"},
        {"S100:productIdentifier", "S-124"},
        {"S100:productEdition", "2.0.0"},
        {"S100:applicationProfile", "1"},
        {"S100:datasetFileIdentifier", json_text_or(w->message, "id", "warning")},
        {"S100:datasetTitle", json_text_or(w->message, "subject", "Navigational warning")},
        {"S100:datasetReferenceDate", date},
        {"S100:datasetLanguage", "eng"},
        {"S100:datasetTopicCategory", "oceans"},
        {"S100:datasetPurpose", "base"},
        {"S100:updateNumber", "0"},
    };
    buffer_printf(w->out, "  <S100:DatasetIdentificationInformation>\n");
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        put_field(w, 2, fields[i][0], fields[i][1]);
    buffer_printf(w->out, "  </S100:DatasetIdentificationInformation>\n");
}

static void put_preamble(writer *w, bool cancels)
{
    const char *id = json_text(w->message, "id");
    int64_t end;
    buffer_printf(w->out, "    <NavwarnPreamble gml:id=\"preamble\">\n      <generalArea>\n");
    put_words(w, 4, "locationName", json_text(w->details, "area"));
    buffer_printf(w->out, "      </generalArea>\n");
    put_series(w, id, own_urn(w->message), true);
    if (json_text(w->message, "subject")[0])
        put_words(w, 3, "navwarnTitle", json_text(w->message, "subject"));
    if (utc_parse(json_text(w->message, "valid_until"), &end))
        put_field(w, 3, "cancellationDate", utc_format(end).text);
    put_field(w, 3, "intService", strcmp(w->language, "eng") == 0 ? "true" : "false");
    put_code(w, 3, "navwarnTypeGeneral", CATEGORIES, category(w));
    put_field(w, 3, "publicationTime", w->published.text);
    if (cancels)
        buffer_printf(w->out, "      <theReferences xlink:href=\"#cancelled\"/>\n");
    buffer_printf(w->out, "    </NavwarnPreamble>\n");
}

static void put_references(writer *w, const json_t *cancels)
{
    size_t index;
    const json_t *name;
    buffer_printf(w->out, "    <References gml:id=\"cancelled\">\n");
    json_array_foreach (cancels, index, name)
        if (json_is_string(name))
            put_series(w, json_string_value(name), NULL, false);
    buffer_printf(w->out, "      <noMessageOnHand>false</noMessageOnHand>\n"
                          "      <referenceCategory code=\"1\">Warning Cancellation"
                          "</referenceCategory>\n"
                          "      <theWarning xlink:href=\"#preamble\"/>\n"
                          "    </References>\n");
}

static msi_point point_of(const json_t *position)
{
    return (msi_point){json_number_value(json_array_get(position, 1)),
                       json_number_value(json_array_get(position, 0))};
}

/* An edge of half the world or more gets points between, or it would be read the other way round.
 */
static void put_positions(buffer *out, const json_t *positions)
{
    buffer_printf(out, "<gml:posList>");
    for (size_t i = 0; i < json_array_size(positions); i++) {
        msi_point to = point_of(json_array_get(positions, i));
        msi_point from = i ? point_of(json_array_get(positions, i - 1)) : to;
        int steps = fabs(to.lon - from.lon) < 180 ? 1 : 3;
        for (int left = steps - 1; left >= 0; left--)
            buffer_printf(out, "%s%.10g %.10g", i ? " " : "",
                          to.lat - (to.lat - from.lat) * left / steps,
                          to.lon - (to.lon - from.lon) * left / steps);
    }
    buffer_printf(out, "</gml:posList>");
}

static void put_rings(buffer *out, const json_t *rings)
{
    buffer_printf(out, "<gml:patches><gml:PolygonPatch>");
    for (size_t i = 0; i < json_array_size(rings); i++) {
        buffer_printf(out, "<gml:%s><gml:LinearRing>", i ? "interior" : "exterior");
        put_positions(out, json_array_get(rings, i));
        buffer_printf(out, "</gml:LinearRing></gml:%s>", i ? "interior" : "exterior");
    }
    buffer_printf(out, "</gml:PolygonPatch></gml:patches>");
}

static void put_shape(void *context, const char *type, const json_t *coordinates)
{
    writer *w = context;
    bool point = strcmp(type, "Point") == 0, line = strcmp(type, "LineString") == 0;
    const char *property = point ? "point" : line ? "curve" : "surface";
    const char *element = point ? "Point" : line ? "Curve" : "Surface";
    buffer_printf(w->out,
                  "      <geometry><S100:%sProperty>\n        <S100:%s gml:id=\"shape%zu\""
                  " srsName=\"http://www.opengis.net/def/crs/EPSG/0/4326\">\n          ",
                  property, element, ++w->shapes);
    if (point) {
        msi_point at = point_of(coordinates);
        buffer_printf(w->out, "<gml:pos>%.10g %.10g</gml:pos>", at.lat, at.lon);
    } else if (line) {
        buffer_printf(w->out, "<gml:segments><gml:LineStringSegment>");
        put_positions(w->out, coordinates);
        buffer_printf(w->out, "</gml:LineStringSegment></gml:segments>");
    } else {
        put_rings(w->out, coordinates);
    }
    buffer_printf(w->out, "\n        </S100:%s>\n      </S100:%sProperty></geometry>\n", element,
                  property);
}

static void put_part(writer *w)
{
    const json_t *geometry = json_object_get(w->message, "geometry");
    buffer_printf(w->out, "    <NavwarnPart gml:id=\"part\">\n      <warningInformation>\n");
    put_words(w, 4, "information", json_text(w->message, "text"));
    buffer_printf(w->out,
                  "      </warningInformation>\n      <header xlink:href=\"#preamble\"/>\n");
    msi_geometry_each(json_is_object(geometry) ? geometry : NULL, put_shape, w);
    /* The schema asks for a geometry even where there is none. */
    if (!w->shapes)
        buffer_printf(w->out,
                      "      <geometry><S100:pointProperty nilReason=\"unknown\"/></geometry>\n");
    buffer_printf(w->out, "    </NavwarnPart>\n");
}

bool msi_write_s124(const json_t *message, int64_t now, buffer *out, sc_error *err)
{
    if (!json_text(message, "text")[0])
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "the message has no text, so it cannot be written as S-124");
    if (json_text(message, "not_real")[0])
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "S-124 would show the message as a real warning, but %s",
                         json_text(message, "not_real"));
    int64_t issued;
    writer w = {.out = out, .message = message, .details = json_object_get(message, "details")};
    w.published = utc_format(utc_parse(json_text(message, "issued"), &issued) ? issued : now);
    msi_language_code(json_text_or(message, "language", NULL), w.language);
    const json_t *cancels = json_object_get(message, "cancels");
    buffer_printf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                       "<Dataset xmlns=\"http://www.iho.int/S124/1.0\""
                       " xmlns:S100=\"http://www.iho.int/s100gml/5.0\"\n"
                       "    xmlns:gml=\"http://www.opengis.net/gml/3.2\""
                       " xmlns:xlink=\"http://www.w3.org/1999/xlink\" gml:id=\"dataset\">\n");
    put_identification(&w);
    buffer_printf(out, "  <members>\n");
    put_preamble(&w, json_array_size(cancels) > 0);
    if (json_array_size(cancels))
        put_references(&w, cancels);
    put_part(&w);
    buffer_printf(out, "  </members>\n</Dataset>\n");
    return true;
}
