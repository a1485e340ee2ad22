/* S-124 navigational warnings: editions 1.0 and 2.0, and the parts of the early draft. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"
#include "proto/msi/xml/s124_text.h"
#include "proto/msi/xml/shapes.h"

/* Degrees by which a text's positions and the geometry may differ: three miles of latitude. */
static const double TOLERANCE = 0.05;

typedef struct {
    msi_xml_file *file;
    json_t *ids; /* each gml:id, with its place in `nodes` */
    xml_node **nodes;
    size_t node_count;
    xml_node *members[MSI_XML_MAX_S124_MEMBERS];
    xml_node *owners[MSI_XML_MAX_S124_MEMBERS]; /* the preamble of each */
    size_t count, preambles;
} dataset;

/* One warning being read. */
typedef struct {
    dataset *set;
    xml_node *preamble; /* NULL for a part that came alone */
    msi_message *message;
    buffer body;
} warning;

static bool is_preamble(const xml_node *node)
{
    return xml_is(node, "NavwarnPreamble") || xml_is(node, "NWPreamble");
}

static bool is_part(const xml_node *node)
{
    return xml_is(node, "NavwarnPart") || xml_is(node, "NavigationalWarningFeaturePart");
}

static bool collect(dataset *set, xml_node *node, sc_error *err)
{
    const char *id = xml_attribute(node, "id");
    if (id[0]) {
        set->nodes = mem_resize(set->nodes, set->node_count + 1, sizeof(xml_node *));
        set->nodes[set->node_count] = node;
        json_object_set_new(set->ids, id, json_integer(set->node_count++));
    }
    if (is_preamble(node) || is_part(node) || xml_is(node, "References") ||
        xml_is(node, "NavwarnAreaAffected")) {
        if (set->count == MSI_XML_MAX_S124_MEMBERS)
            return error_set(err, ERROR_TOO_LARGE, "body",
                             "the S-124 dataset has more than %d members",
                             MSI_XML_MAX_S124_MEMBERS);
        set->members[set->count++] = node;
        set->preambles += is_preamble(node);
    }
    xml_each (child, node, NULL)
        if (!collect(set, child, err))
            return false;
    return true;
}

static xml_node *find(const void *context, const char *href)
{
    const dataset *set = context;
    const json_t *place = json_object_get(set->ids, href + (href[0] == '#'));
    return place ? set->nodes[json_integer_value(place)] : NULL;
}

static xml_node *follow(const dataset *set, const xml_node *node, const char *role)
{
    return find(set, xml_attribute(xml_child(node, role), "href"));
}

/* A member belongs to the preamble that it names, or that names it, or else is the only one. */
static void find_owners(dataset *set)
{
    xml_node *only = NULL;
    for (size_t i = 0; i < set->count; i++) {
        xml_node *member = set->members[i], *part = follow(set, member, "impacts");
        xml_node *owner = follow(set, part ? part : member, "header");
        owner = is_preamble(member) ? member : owner ? owner : follow(set, member, "theWarning");
        set->owners[i] = is_preamble(owner) ? owner : NULL;
        only = set->preambles == 1 && is_preamble(member) ? member : only;
    }
    for (size_t i = 0; i < set->count; i++) {
        if (!set->owners[i])
            set->owners[i] = only;
        if (!is_preamble(set->members[i]))
            continue;
        xml_each (link, set->members[i], NULL) {
            xml_node *target = find(set, xml_attribute(link, "href"));
            for (size_t k = 0; target && k < set->count; k++)
                if (set->members[k] == target && !set->owners[k])
                    set->owners[k] = set->members[i];
        }
    }
}

static void read_preamble(warning *w)
{
    msi_message *message = w->message;
    const xml_node *series = xml_child(w->preamble, "messageSeriesIdentifier");
    message->id = msi_s124_name(series, message);
    msi_xml_add_name(message->aliases, msi_s124_urn(series));
    msi_message_label(&message->issuer, xml_field(series, "agencyResponsibleForProduction"));
    message->issued = msi_xml_time(w->preamble, "publicationTime", message);
    msi_xml_detail(message, "warning_type", xml_field(series, "warningType"));
    msi_xml_detail(message, "country", xml_field(series, "countryName"));
    msi_xml_detail(message, "category",
                   msi_s124_label(xml_child(w->preamble, "navwarnTypeGeneral")));
}

/* Reads the cancellation clauses in the text, and gives the id the spellings they would use. */
static void read_clauses(warning *w)
{
    msi_message *message = w->message;
    if (!message->id || !strchr(message->id, '/') || w->body.size > MSI_XML_MAX_TEXT)
        return;
    text_file file = notice_file(w->set->file->options, w->set->file->batch, NULL);
    text_notice notice = {.file = &file, .message = message, .whole = true};
    char *id = scan_plain(message->id, strlen(message->id));
    const char *at = id;
    if (series_take(&at, &notice.name) && !*at && notice.name.series[0]) {
        series_name name = notice.name;
        if (strcmp(series_format(&name).text, message->id) != 0)
            msi_names_add(message->aliases, series_format(&name).text);
        name.year = 0;
        if (strcmp(name.series, "WZ") == 0)
            msi_names_add(message->aliases, series_format(&name).text);
    } else {
        notice.name = (series_name){0};
    }
    notice.plain = scan_plain(buffer_text(&w->body), w->body.size);
    cancel_read(&notice);
    free(notice.plain);
    free(id);
}

static void read_references(warning *w, const xml_node *references)
{
    xml_node *category = xml_child(references, "referenceCategory");
    const char *label = xml_text(category), *code = xml_attribute(category, "code");
    bool cancels = label[0] ? strcasestr(label, "cancel") != NULL : strcmp(code, "1") == 0;
    bool in_force = label[0] ? strcasestr(label, "force") != NULL : strcmp(code, "3") == 0;
    size_t count = 0;
    xml_each (series, references, "messageSeriesIdentifier") {
        char *name = msi_s124_name(series, w->message);
        const char *urn = msi_s124_urn(series), *shown = name ? name : urn;
        size_t before = json_array_size(w->message->cancels);
        if (cancels && before < MSI_XML_MAX_S124_MEMBERS) {
            msi_xml_add_name(w->message->cancels, shown);
            if (json_array_size(w->message->cancels) > before)
                buffer_printf(&w->body, "CANCEL %s.\n", shown);
            msi_xml_add_name(w->message->cancels, urn);
        } else if (cancels) {
            msi_message_warn(w->message, "only its first %zu cancellations are read", before);
        } else if (shown[0]) {
            buffer_printf(&w->body, "%s%s",
                          count++    ? ", "
                          : in_force ? "IN FORCE: "
                                     : "SEE ",
                          shown);
        }
        free(name);
    }
    if (count)
        buffer_printf(&w->body, ".\n");
    if (in_force && strcmp(xml_field(references, "noMessageOnHand"), "true") == 0)
        buffer_printf(&w->body, "NO WARNINGS IN FORCE.\n");
}

static void read_end(warning *w)
{
    int64_t end = msi_xml_time(w->preamble, "cancellationDate", w->message);
    if (!end || end == w->message->valid_until)
        return;
    if (w->message->valid_until) {
        msi_message_warn(w->message, "the text and <cancellationDate> differ; the latter is used");
    } else {
        buffer_printf(&w->body, "CANCEL THIS MSG ");
        msi_xml_put_time(&w->body, end);
        buffer_printf(&w->body, ".\n");
    }
    w->message->valid_until = end;
}

static bool is_near(const json_t *geometry, msi_box box)
{
    bool wide = box.east - box.west > 359;
    return msi_geometry_touches(geometry,
                                (msi_box){fmax(box.south - TOLERANCE, -90),
                                          wide ? -180 : remainder(box.west - TOLERANCE, 360),
                                          fmin(box.north + TOLERANCE, 90),
                                          wide ? 180 : remainder(box.east + TOLERANCE, 360)});
}

/* Warns if the geometry is not where the text says; where there is none, the text gives it. */
static void compare_with_text(warning *w)
{
    msi_message *message = w->message;
    json_t *told = msi_read_positions(buffer_text(&w->body), message);
    if (!told) /* a ship must be told where */
        msi_geometry_words(message->geometry, &w->body);
    msi_box box;
    if (!message->geometry) {
        message->geometry = told;
        msi_shapes_limit(w->set->file, message);
        return;
    }
    json_object_del(message->details, "geometry_partial");
    if (msi_geometry_bounds(told, &box) && !is_near(message->geometry, box)) {
        msi_box swapped = {box.west, box.south, box.east, box.north};
        bool would_agree = box.west <= box.east && box.west >= -90 && box.east <= 90 &&
                           is_near(message->geometry, swapped);
        msi_message_warn(message, "the geometry disagrees with the positions in the text%s",
                         would_agree ? ", but would agree with the axes the other way round" : "");
    }
    json_decref(told);
}

static bool is_origin(const json_t *geometry)
{
    msi_box box;
    return msi_geometry_bounds(geometry, &box) && box.south == 0 && box.north == 0 &&
           box.west == 0 && box.east == 0;
}

static void read_geometry(warning *w)
{
    msi_message *message = w->message;
    msi_shapes shapes = {.file = w->set->file, .message = message};
    for (size_t i = 0; i < w->set->count; i++)
        if (w->set->owners[i] == w->preamble)
            xml_each (geometry, w->set->members[i], "geometry")
                msi_gml_read(&shapes, geometry, find, w->set);
    json_t *geometry = msi_shapes_finish(&shapes);
    if (is_origin(geometry))
        msi_message_warn(message, "its only position is 0 N 0 E, which is taken as none");
    else if (geometry && shapes.left_out)
        msi_message_warn(message, "its geometry is not complete, so none of it is used");
    else
        message->geometry = json_incref(geometry);
    json_decref(geometry);
    /* What is left of a broken geometry must not narrow the area either. */
    if (!shapes.left_out && w->body.size <= MSI_XML_MAX_TEXT)
        compare_with_text(w);
}

static bool read_warning(dataset *set, xml_node *preamble, sc_error *err)
{
    warning w = {set, preamble, msi_batch_add(set->file->batch, "s124", err), {0}};
    const char *language = set->file->options->language;
    if (!w.message)
        return false;
    msi_message_label(&w.message->event, "navigational warning");
    msi_message_rank(w.message, MSI_SAFETY);
    if (preamble)
        read_preamble(&w);
    else
        msi_message_warn(w.message, "the file holds no preamble for it, so it has no id or time");
    for (size_t i = 0; i < set->count; i++)
        if (set->owners[i] == preamble && is_part(set->members[i]))
            msi_s124_put_part(&w.body, set->members[i], language, w.message);
    read_geometry(&w);
    read_clauses(&w);
    for (size_t i = 0; i < set->count; i++)
        if (set->owners[i] == preamble && xml_is(set->members[i], "References"))
            read_references(&w, set->members[i]);
    if (!w.body.size)
        msi_message_warn(w.message, "it has no text besides its heading");
    read_end(&w);
    buffer text = {0};
    msi_s124_put_heading(&text, preamble, buffer_text(&w.body), language, w.message);
    buffer_printf(&text, "%s", buffer_text(&w.body));
    buffer_free(&w.body);
    msi_xml_set_text(w.message, &text);
    return w.message->text[0] || error_set(err, ERROR_INVALID, "body", "an S-124 warning is empty");
}

bool msi_s124_read(msi_xml_file *file, xml_node *root, sc_error *err)
{
    dataset *set = mem_alloc(1, sizeof *set);
    set->file = file;
    set->ids = json_object();
    bool ok = collect(set, root, err), orphans = false;
    if (ok)
        find_owners(set);
    for (size_t i = 0; ok && i < set->count; i++) {
        orphans |= !set->owners[i] && is_part(set->members[i]);
        if (is_preamble(set->members[i]))
            ok = read_warning(set, set->members[i], err);
    }
    if (ok && orphans)
        ok = read_warning(set, NULL, err);
    if (ok && !orphans && !set->preambles)
        ok = error_set(err, ERROR_INVALID, "body", "the S-124 dataset holds no warning");
    json_decref(set->ids);
    free(set->nodes);
    free(set);
    return ok;
}
