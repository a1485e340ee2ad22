#include "proto/msi/xml/s124_text.h"

#include <string.h>
#include <strings.h>

#include "common/util/mem.h"
#include "common/util/text.h"

enum {
    MAX_SOUGHT = 256 << 10 /* bytes of text in which a line is looked for before it is added */
};

const char *msi_s124_urn(const xml_node *series)
{
    const char *urn = xml_field(series, "interoperabilityIdentifier");
    return urn[0] ? urn : xml_field(series, "warningIdentifier");
}

/* The N of an identifier that ends in ".N.YY" for this year, or 0. */
static int64_t number_in_urn(const char *urn, int64_t year)
{
    char *copy = mem_strdup(urn), *last = strrchr(copy, '.');
    int64_t its_year, number = 0;
    if (last && text_to_int(last + 1, 0, 9999, &its_year) && its_year % 100 == year % 100) {
        *last = '\0';
        last = strrchr(copy, '.');
        if (!last || !text_to_int(last + 1, 1, INT32_MAX, &number))
            number = 0;
    }
    free(copy);
    return number;
}

char *msi_s124_name(const xml_node *series, msi_message *warned)
{
    const char *title = xml_field(series, "nameOfSeries");
    int64_t number, year;
    char *name = NULL;
    if (!text_to_int(xml_field(series, "warningNumber"), 0, INT32_MAX, &number) ||
        !text_to_int(xml_field(series, "year"), 0, 9999, &year)) {
        msi_message_warn(warned, "a warning's number or year is missing or cannot be read");
        return NULL;
    }
    int64_t other = number == year ? number_in_urn(msi_s124_urn(series), year) : 0;
    if (other && other != number) {
        msi_message_warn(warned, "%.100s has its year for a number; the identifier's is used",
                         msi_s124_urn(series));
        number = other;
    }
    char *whole = number ? mem_printf("%.200s %d/%02d", title, (int)number, (int)(year % 100))
                         : mem_strdup(title);
    msi_message_label(&name, whole);
    free(whole);
    return name;
}

static int score(const xml_node *node, const char *wanted)
{
    const char *tag = xml_field(node, "language");
    int points = msi_language_score(tag[0] ? tag : "en", wanted);
    return points > 2 ? 2 : points;
}

xml_node *msi_s124_in_language(const xml_node *parent, const char *name, const char *wanted)
{
    xml_node *best = NULL;
    int best_score = -1;
    xml_each (child, parent, name) {
        int points = score(child, wanted);
        best = points > best_score ? child : best;
        best_score = points > best_score ? points : best_score;
    }
    return best;
}

const char *msi_s124_label(xml_node *node)
{
    const char *label = xml_text(node);
    return strncasecmp(label, "other:", 6) == 0 ? label + 6 + strspn(label + 6, " ") : label;
}

/* Adds a line unless `body` has its words already. */
static void put_new(buffer *out, const char *line, const char *body)
{
    if (strnlen(line, 256) == 256 || strnlen(body, MAX_SOUGHT) == MAX_SOUGHT ||
        !strcasestr(body, line))
        msi_xml_put_prose(out, line);
}

/* Puts the separators into a date or time that lacks them: `shape` has '9' for each digit. */
static void put_shaped(buffer *out, const char *lead, const char *value, const char *shape)
{
    size_t digits = 0;
    for (const char *at = shape; *at; at++)
        digits += *at == '9';
    if (!value[0])
        return;
    buffer_printf(out, "%s", lead);
    for (bool bare = strspn(value, "0123456789") == digits; bare && *shape; shape++)
        buffer_append(out, *shape == '9' ? value++ : shape, 1);
    buffer_printf(out, "%s", value);
}

static void put_period(buffer *out, const xml_node *range)
{
    buffer line = {0};
    put_shaped(&line, " from ", xml_field(range, "dateStart"), "9999-99-99");
    put_shaped(&line, " until ", xml_field(range, "dateEnd"), "9999-99-99");
    put_shaped(&line, ", start time ", xml_field(range, "timeOfDayStart"), "99:99:99");
    put_shaped(&line, ", end time ", xml_field(range, "timeOfDayEnd"), "99:99:99");
    if (line.size)
        buffer_printf(out, "Applies%s\n", buffer_text(&line));
    buffer_free(&line);
}

/* The early draft has the language and text directly in <warningInformation>. */
static void put_information(buffer *out, xml_node *part, const char *wanted, msi_message *message)
{
    bool nested = xml_child(xml_child(part, "warningInformation"), "information") != NULL;
    xml_node *best = nested ? NULL : msi_s124_in_language(part, "warningInformation", wanted);
    int best_score = -1;
    xml_each (holder, part, "warningInformation") {
        xml_node *each = msi_s124_in_language(holder, "information", wanted);
        if (each && score(each, wanted) > best_score)
            best_score = score(best = each, wanted);
    }
    const char *language = xml_field(best, "language");
    if (!message->language)
        msi_message_label(&message->language, language);
    xml_each (holder, part, "warningInformation")
        xml_each (each, holder, "information")
            if (msi_language_matches(xml_field(each, "language"), language)) {
                put_new(out, xml_field(each, "headline"), xml_field(each, "text"));
                msi_xml_put_prose(out, xml_field(each, "text"));
            }
    if (!xml_is(best, "information"))
        msi_xml_put_prose(out, xml_field(best, "text"));
}

void msi_s124_put_part(buffer *out, xml_node *part, const char *wanted, msi_message *message)
{
    buffer text = {0};
    put_information(&text, part, wanted, message);
    put_new(out, xml_field(msi_s124_in_language(part, "featureName", wanted), "name"),
            buffer_text(&text));
    /* Without words of its own, a part is told by its codes. */
    if (!text.size)
        xml_each (holder, part, "warningInformation")
            xml_each (type, holder, "navwarnTypeDetails")
                msi_xml_put_prose(out, msi_s124_label(type));
    buffer_printf(out, "%s", buffer_text(&text));
    put_new(out, msi_s124_label(xml_child(part, "restriction")), buffer_text(&text));
    xml_each (range, part, "fixedDateRange")
        put_period(out, range);
    buffer_free(&text);
}

static void add_places(buffer *places, const xml_node *preamble, const char *name,
                       const char *wanted)
{
    xml_each (place, preamble, name) {
        const char *text = xml_field(msi_s124_in_language(place, "locationName", wanted), "text");
        if (text[0])
            buffer_printf(places, "%s%s", places->size ? ". " : "", text);
    }
}

void msi_s124_put_heading(buffer *out, const xml_node *preamble, const char *body,
                          const char *wanted, msi_message *message)
{
    buffer places = {0};
    add_places(&places, preamble, "generalArea", wanted);
    add_places(&places, preamble, "locality", wanted);
    const char *title = xml_field(msi_s124_in_language(preamble, "navwarnTitle", wanted), "text");
    char *first = mem_copy(body, strcspn(body, "\n"));
    char *subject = mem_printf("%s%s%s", buffer_text(&places), places.size ? ": " : "", first);
    msi_message_label(&message->subject, title[0] ? title : subject);
    msi_xml_detail(message, "area", buffer_text(&places));
    /* Further down, the id may be only a mention, or the start of a longer one. */
    char top[160];
    text_copy(top, sizeof top, body);
    put_new(out, message->id ? message->id : "", top);
    put_new(out, buffer_text(&places), top);
    put_new(out, title, body);
    free(first);
    free(subject);
    buffer_free(&places);
}
