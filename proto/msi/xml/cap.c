/* The Common Alerting Protocol, 1.1 and 1.2 (OASIS CAP 1.2, section 3.2). */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/xml/cap_text.h"
#include "proto/msi/xml/shapes.h"

enum {
    MAX_REFERENCES = 1000,
    MAX_INFOS = 500,
};

/* An alert being read. */
typedef struct {
    msi_message *message;
    msi_shapes shapes;
    buffer text;
    size_t infos;
    bool open_ended; /* whether any <info> has no expiry */
} draft;

static bool says(const xml_node *parent, const char *name, const char *value)
{
    return strcasecmp(xml_field(parent, name), value) == 0;
}

static void label_if_given(char **label, const char *text)
{
    if (text[0])
        msi_message_label(label, text);
}

static char *why_not_real(const xml_node *alert)
{
    static const char *const real[][4] = {
        {"status", "Actual"}, {"scope", "Public"}, {"msgType", "Alert", "Update", "Cancel"}};
    for (size_t i = 0; i < COUNT_OF(real); i++) {
        char value[41];
        text_copy(value, sizeof value, xml_field(alert, real[i][0]));
        text_make_printable(value);
        if (value[0] && text_index(value, real[i] + 1, real[i][2] ? 3 : 1) < 0)
            return mem_printf("its %s is %s", real[i][0], value);
    }
    return NULL;
}

/* Each reference is "sender,identifier,sent". */
static json_t *read_references(const xml_node *alert, msi_message *message)
{
    json_t *ids = json_array(), *senders = json_array();
    char *copy = mem_strdup(xml_field(alert, "references")), *to = copy, *rest = copy;
    for (const char *from = copy; *from; from++)
        if (to == copy || to[-1] != ',' || (uint8_t)*from > ' ')
            *to++ = *from;
    *to = '\0';
    size_t count = 0;
    for (char *word; (word = strtok_r(rest, " \t\r\n", &rest));) {
        if (++count > MAX_REFERENCES) {
            msi_message_warn(message, "only its first %d references are read", MAX_REFERENCES);
            break;
        }
        char *comma = strchr(word, ','), *id = comma ? comma + 1 : word;
        id[strcspn(id, ",")] = '\0';
        if (comma && comma > word) {
            *comma = '\0';
            msi_xml_add_name(senders, word);
        }
        if (!message->id || strcmp(id, message->id) != 0)
            msi_xml_add_name(ids, id);
    }
    if (json_array_size(senders))
        json_object_set(message->details, "referenced_senders", senders);
    json_decref(senders);
    free(copy);
    return ids;
}

static void read_heading(const xml_node *alert, draft *d)
{
    msi_message *message = d->message;
    label_if_given(&message->id, xml_field(alert, "identifier"));
    label_if_given(&message->issuer, xml_field(alert, "sender"));
    int64_t sent = msi_xml_time(alert, "sent", message);
    message->issued = sent ? sent : message->issued;
    message->not_real = why_not_real(alert);
    msi_xml_detail(message, "status", xml_field(alert, "status"));
    msi_xml_detail(message, "type", xml_field(alert, "msgType"));
    json_t *references = read_references(alert, message);
    bool cancel = says(alert, "msgType", "Cancel"), update = says(alert, "msgType", "Update");
    /* A test must not end a real warning either. */
    if ((cancel || update) && !message->not_real)
        json_array_extend(message->cancels, references);
    else if (json_array_size(references))
        json_object_set(message->details, "references", references);
    if (cancel && !json_array_size(references))
        msi_message_warn(message, "it is a cancellation that does not say what it cancels");
    json_decref(references);
    if (message->not_real)
        buffer_printf(&d->text, "NOT A REAL ALERT: %s\n", message->not_real);
    if (cancel || update)
        buffer_printf(&d->text, "%s\n", cancel ? "CANCELLED" : "UPDATE");
}

static void rank(const xml_node *info, msi_message *message)
{
    static const char *const severities[] = {"Extreme", "Severe", "Moderate", "Minor"};
    static const char *const urgencies[] = {"Immediate", "Expected", "Past"};
    static const msi_priority table[4][4] = {
        /* any other, Immediate, Expected, Past */
        {MSI_SAFETY, MSI_URGENCY, MSI_URGENCY, MSI_ROUTINE},
        {MSI_SAFETY, MSI_URGENCY, MSI_SAFETY, MSI_ROUTINE},
        {MSI_SAFETY, MSI_SAFETY, MSI_SAFETY, MSI_ROUTINE},
        {MSI_ROUTINE, MSI_ROUTINE, MSI_ROUTINE, MSI_ROUTINE},
    };
    int severity = text_index(xml_field(info, "severity"), severities, COUNT_OF(severities));
    int urgency = text_index(xml_field(info, "urgency"), urgencies, COUNT_OF(urgencies)) + 1;
    if (severity >= 0 && (!message->ranked || table[severity][urgency] < message->priority))
        msi_message_rank(message, table[severity][urgency]);
}

/* A circle is "latitude,longitude radius", with the radius in kilometres. */
static void read_circle(msi_shapes *shapes, const char *text)
{
    char *centre = mem_strdup(text), *gap = centre + strlen(centre);
    while (gap > centre && (uint8_t)*gap != ' ' && *gap != '\n' && *gap != '\t')
        gap--;
    double radius;
    if (!text_to_double(gap + 1, 0, 20000, &radius))
        radius = NAN;
    *gap = '\0';
    msi_shapes_add_positions(shapes, centre, 2);
    msi_shapes_end_circle(shapes, radius / 1.852);
    free(centre);
}

static void read_shapes(msi_shapes *shapes, const xml_node *parent)
{
    xml_each (child, parent, NULL) {
        if (xml_is(child, "area")) {
            read_shapes(shapes, child);
        } else if (xml_is(child, "circle") && xml_text(child)[0]) {
            read_circle(shapes, xml_text(child));
        } else if (xml_is(child, "polygon") || xml_is(child, "point")) {
            msi_shapes_add_positions(shapes, xml_text(child), 2);
            msi_shapes_end(shapes, MSI_SHAPE_AREA);
        }
    }
}

static void read_info(draft *d, xml_node *info, const char *headline, const char *description)
{
    static const char *const details[] = {"category", "severity", "urgency", "certainty", "web"};
    msi_message *message = d->message;
    if (!d->infos++) {
        msi_message_label(&message->event, xml_field(info, "event"));
        msi_message_label(&message->subject, headline[0] ? headline : message->event);
        msi_xml_detail(message, "sender_name", xml_field(info, "senderName"));
        for (size_t i = 0; i < COUNT_OF(details); i++)
            msi_xml_detail(message, details[i], xml_field(info, details[i]));
    }
    rank(info, message);
    int64_t expires = msi_xml_time(info, "expires", message);
    d->open_ended |= !expires;
    if (expires > message->valid_until)
        message->valid_until = expires;
    read_shapes(&d->shapes, info);
    if (d->infos > 1)
        buffer_printf(&d->text, "\n");
    msi_cap_put_info(&d->text, info, headline, description, message);
}

static void finish(draft *d, const xml_node *alert)
{
    msi_message *message = d->message;
    if (d->open_ended)
        message->valid_until = 0;
    message->geometry = msi_shapes_finish(&d->shapes);
    /* Part of an area would leave out ships that the alert is for. */
    if (d->shapes.left_out && message->geometry) {
        json_decref(message->geometry);
        message->geometry = NULL;
        msi_message_warn(message, "its area is not complete, so none of it is used");
    }
    msi_cap_put_bounds(&d->text, message->geometry);
    bool cancel = says(alert, "msgType", "Cancel");
    if (cancel || !d->infos)
        msi_xml_put_prose(&d->text, xml_field(alert, "note"));
    for (size_t i = 0; (cancel || !d->infos) && i < json_array_size(message->cancels); i++)
        buffer_printf(&d->text, "Cancels %s\n",
                      json_string_value(json_array_get(message->cancels, i)));
    if (!d->infos)
        msi_message_label(&message->subject, buffer_text(&d->text));
    const char *name = json_string_value(json_object_get(message->details, "sender_name"));
    if (!name)
        name = message->issuer;
    if (name || message->issued) {
        buffer_printf(&d->text, "Issued%s", message->issued ? " " : "");
        if (message->issued)
            msi_xml_put_time(&d->text, message->issued);
        buffer_printf(&d->text, "%s%s", name ? " by " : "", name ? name : "");
    }
    msi_xml_set_text(message, &d->text);
}

static const char *language_of(const xml_node *info)
{
    const char *tag = xml_field(info, "language");
    return tag[0] ? tag : "en-US";
}

static void read_infos(draft *d, const xml_node *alert, const char *wanted)
{
    const char *chosen = NULL;
    xml_each (info, alert, "info")
        if (!chosen ||
            msi_language_score(language_of(info), wanted) > msi_language_score(chosen, wanted))
            chosen = language_of(info);
    if (!chosen)
        return;
    msi_message_label(&d->message->language, chosen);
    bool one_region = msi_language_score(chosen, wanted) == 3 && strchr(chosen, '-');
    json_t *others = json_array();
    xml_each (info, alert, "info") {
        const char *tag = language_of(info);
        if (one_region ? strcasecmp(tag, chosen) == 0 : msi_language_matches(tag, chosen))
            read_info(d, info, xml_field(info, "headline"), xml_field(info, "description"));
        else
            msi_xml_add_name(others, tag);
    }
    json_object_set_new(d->message->details, "other_languages", others);
    /* Some issuers draw the area in one language only. */
    if (!d->shapes.parts && !d->shapes.has_overflow && !d->shapes.left_out)
        xml_each (info, alert, "info")
            read_shapes(&d->shapes, info);
}

bool msi_cap_read(msi_xml_file *file, xml_node *alert, sc_error *err)
{
    static const char *const required[] = {"identifier", "status"};
    for (size_t i = 0; i < COUNT_OF(required); i++)
        if (!xml_field(alert, required[i])[0])
            return error_set(err, ERROR_INVALID, "body", "the CAP alert has no <%s>", required[i]);
    size_t infos = 0;
    xml_each (info, alert, "info")
        if (++infos > MAX_INFOS)
            return error_set(err, ERROR_TOO_LARGE, "body",
                             "the CAP alert has more than %d <info> blocks", MAX_INFOS);
    msi_message *message = msi_batch_add(file->batch, "cap", err);
    if (!message)
        return false;
    draft d = {.message = message, .shapes = {.file = file, .message = message}};
    read_heading(alert, &d);
    read_infos(&d, alert, file->options->language);
    if (!infos && !message->not_real && !json_array_size(message->cancels) &&
        !xml_field(alert, "note")[0])
        message->not_real = mem_strdup("it has no <info>, and so says nothing");
    finish(&d, alert);
    return true;
}

void msi_cap_read_inline(msi_xml_file *file, xml_node *entry, const char *summary,
                         msi_message *message)
{
    draft d = {.message = message, .shapes = {.file = file, .message = message}};
    const char *headline = xml_field(entry, "headline");
    read_heading(entry, &d);
    read_info(&d, entry, headline[0] ? headline : xml_field(entry, "title"), summary);
    /* An index may cut a description anywhere, and leaves out the instruction. */
    buffer_printf(&d.text, "(Summary of a longer alert)\n");
    finish(&d, entry);
    json_object_set_new(message->details, "summary", json_true());
    if (!xml_field(entry, "status")[0])
        msi_message_warn(message, "the index does not give its status; the linked alert does");
}
