#include "proto/msi/xml/cap_text.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    AREA_LINE = 400 /* bytes of names, after which the others are only counted */
};

typedef struct {
    buffer line;
    size_t more;
} area_names;

static bool is_listed(const area_names *names, const char *name)
{
    const char *line = buffer_text(&names->line);
    for (const char *at = strstr(line, name); at; at = strstr(at + 1, name))
        if ((at == line || (at - line >= 2 && at[-2] == ';')) && strchr(";", at[strlen(name)]))
            return true;
    return false;
}

static void add_names(area_names *names, const char *description)
{
    static const char *const empty[] = {"", "polygon", "polygonal event area", "circle"};
    char *copy = mem_strdup(description), *rest = copy;
    for (char *name; (name = strsep(&rest, ";"));) {
        for (char *end = name; (end = strchr(end, '\n'));)
            *end = ' ';
        name = text_trim(name);
        if (text_index(name, empty, COUNT_OF(empty)) >= 0 || is_listed(names, name))
            continue;
        char cut[2 * AREA_LINE];
        bool whole = text_copy(cut, sizeof cut, name);
        if (names->more || (names->line.size && names->line.size + strlen(name) > AREA_LINE))
            names->more++;
        else
            buffer_printf(&names->line, "%s%s%s", names->line.size ? "; " : "", cut,
                          whole ? "" : "...");
    }
    free(copy);
}

static void put_areas(buffer *out, xml_node *info)
{
    area_names names = {0};
    add_names(&names, xml_field(info, "areaDesc"));
    xml_each (area, info, "area")
        add_names(&names, xml_field(area, "areaDesc"));
    if (names.more)
        buffer_printf(&names.line, "; and %zu more", names.more);
    if (names.line.size)
        buffer_printf(out, "Area: ");
    msi_xml_put_prose(out, buffer_text(&names.line));
    buffer_free(&names.line);
}

static void put_period(buffer *out, xml_node *info, msi_message *warned)
{
    int64_t onset = msi_xml_time(info, "onset", warned);
    int64_t from = onset ? onset : msi_xml_time(info, "effective", warned);
    int64_t until = msi_xml_time(info, "expires", warned);
    if (from) {
        buffer_printf(out, "From ");
        msi_xml_put_time(out, from);
    }
    if (until) {
        buffer_printf(out, "%s", from ? " until " : "Until ");
        msi_xml_put_time(out, until);
    }
    if (from || until)
        buffer_printf(out, "\n");
}

void msi_cap_put_info(buffer *out, xml_node *info, const char *headline, const char *description,
                      msi_message *warned)
{
    const char *event = xml_field(info, "event");
    xml_each (response, info, "responseType")
        if (strcasecmp(xml_text(response), "AllClear") == 0)
            buffer_printf(out, "ALL CLEAR\n");
    if (strlen(event) > AREA_LINE || !strcasestr(headline, event))
        msi_xml_put_prose(out, event);
    if (strncmp(description, headline, strlen(headline)) != 0)
        msi_xml_put_prose(out, headline);
    put_areas(out, info);
    put_period(out, info, warned);
    msi_xml_put_prose(out, description);
    xml_each (instruction, info, "instruction")
        msi_xml_put_prose(out, xml_text(instruction));
}

static void put_span(buffer *out, double from, double to, int width, const char *signs)
{
    long ends[] = {lround(floor(from * 60)), lround(ceil(to * 60))};
    for (int i = 0; i < 2; i++)
        buffer_printf(out, "%s%0*ld-%02ld%c", i ? " to " : "", width, labs(ends[i]) / 60,
                      labs(ends[i]) % 60, signs[ends[i] < 0]);
}

void msi_cap_put_bounds(buffer *out, const json_t *geometry)
{
    msi_box box;
    if (!msi_geometry_bounds(geometry, &box))
        return;
    buffer_printf(out, "Within ");
    put_span(out, box.south, box.north, 2, "NS");
    buffer_printf(out, ", ");
    put_span(out, box.west, box.east, 3, "EW");
    buffer_printf(out, "\n");
}
