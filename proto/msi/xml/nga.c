/* The XML in which the US National Geospatial-Intelligence Agency lists its broadcast warnings:
 * <smaps>, with each whole text, and <broadcast-warn>, with the heading in separate fields. */
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/readers.h"
#include "proto/msi/xml/fields.h"
#include "proto/msi/xml/shapes.h"

static const char *series_of(const char *area)
{
    static const char *const codes[] = {"4", "12", "A", "P", "C"};
    static const char *const names[] = {"NAVAREA IV", "NAVAREA XII", "HYDROLANT", "HYDROPAC",
                                        "HYDROARC"};
    int index = text_index(area, codes, COUNT_OF(codes));
    if (index < 0)
        index = text_index(area, names, COUNT_OF(names));
    return index < 0 ? NULL : names[index];
}

/* Puts the warning together as it was broadcast. */
static bool assemble(const xml_node *entity, buffer *out, sc_error *err)
{
    const char *series = series_of(xml_field(entity, "navArea"));
    const char *region = xml_field(entity, "subregion"), *issued = xml_field(entity, "issueDate");
    int64_t number, year;
    if (!xml_field(entity, "text")[0])
        return error_set(err, ERROR_INVALID, "body", "it has no <msgText> or <text>");
    if (!series || !text_to_int(xml_field(entity, "msgNumber"), 0, 99999, &number) ||
        !text_to_int(xml_field(entity, "msgYear"), 0, 2200, &year))
        return error_set(err, ERROR_INVALID, "body",
                         "its <navArea>, <msgNumber> or <msgYear> is missing or not known");
    if (strlen(issued) == strlen("241015Z DEC 2010") && text_is_printable(issued))
        buffer_printf(out, "%.12s%s\n", issued, issued + 14);
    buffer_printf(out, "%s %d/%02d", series, (int)number, (int)(year % 100));
    if (region[0])
        buffer_printf(out, "(%s)", region);
    buffer_printf(out, ".\n%s", xml_field(entity, "text"));
    return true;
}

static void read_status(const xml_node *entity, msi_message *message)
{
    static const char *const in_force[] = {"", "A", "ACTIVE", "INFORCE", "IN FORCE", "IN-FORCE"};
    char status[41];
    text_copy(status, sizeof status, xml_field(entity, "status"));
    text_make_printable(status);
    msi_xml_detail(message, "status", status);
    int64_t cancelled = msi_xml_time(entity, "cancelDate", message);
    if (cancelled && (!message->valid_until || cancelled < message->valid_until))
        message->valid_until = cancelled;
    if (message->not_real)
        return;
    if (strcasestr(entity->name, "Cancel") || status[0] == 'C' || status[0] == 'c')
        message->not_real = mem_strdup("its issuer lists it as cancelled");
    else if (text_index(status, in_force, COUNT_OF(in_force)) < 0)
        message->not_real = mem_printf("its status is %s", status);
}

bool msi_nga_read(msi_xml_file *file, xml_node *entity, sc_error *err)
{
    buffer text = {0};
    buffer_printf(&text, "%s", xml_field(entity, "msgText"));
    bool ok = text.size || assemble(entity, &text, err);
    if (ok && text.size > MSI_XML_MAX_TEXT)
        ok = error_set(err, ERROR_TOO_LARGE, "body", "its text is more than %d KiB",
                       MSI_XML_MAX_TEXT >> 10);
    msi_message *message =
        ok ? msi_read_navarea(buffer_text(&text), file->options, file->batch, err) : NULL;
    buffer_free(&text);
    if (!message)
        return false;
    message->rendered = true;
    msi_xml_detail(message, "category", xml_field(entity, "category"));
    msi_xml_detail(message, "authority", xml_field(entity, "authority"));
    read_status(entity, message);
    msi_shapes_limit(file, message);
    return true;
}
