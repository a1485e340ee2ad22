/* A chart's date, name and edition. SIGRID-3 names a chart
 * organisation_region_yyyymmdd_type_version and dates it in the metadata; services vary both. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "common/util/charset.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/msi/binary/chart.h"

enum {
    MAX_METADATA_BYTES = 1024 * 1024,
    FIRST_YEAR = 1950,
    LAST_YEAR = 2100,
};

typedef struct {
    int64_t time;
    bool has_hour;
    size_t length; /* of its text; 0 where there is no date */
} stamp;

/* Reads `count` digits after an optional separator, and moves past them; -1 if they are absent. */
static int take(const char **at, const char *separators, int count)
{
    const char *digits = *at + (**at && strchr(separators, **at));
    int value = 0;
    for (int i = 0; i < count; i++) {
        if (!isdigit((unsigned char)digits[i]))
            return -1;
        value = 10 * value + digits[i] - '0';
    }
    *at = digits + count;
    return value;
}

/* 20130722, 2013-07-22, 201307222045, 20130722T2045Z, 2013-07-22T20:45:00Z and the like. */
static stamp read_stamp(const char *text)
{
    const char *at = text;
    stamp found = {0};
    int year = take(&at, "", 4), month = take(&at, "-_", 2), day = take(&at, "-_", 2);
    if (year < FIRST_YEAR || year > LAST_YEAR ||
        !utc_from_civil(year, month, day, 0, 0, 0, &found.time))
        return (stamp){0};
    const char *clock = at;
    int hour = take(&clock, "Tt_- ", 2), minute = take(&clock, ":", 2);
    int second = take(&clock, ":", 2);
    /* Two digits after a separator may be a version. */
    bool plain =
        minute >= 0 || isalnum((unsigned char)*at) || toupper((unsigned char)*clock) == 'Z';
    found.has_hour = hour >= 0 && plain &&
                     utc_from_civil(year, month, day, hour, minute < 0 ? 0 : minute,
                                    second < 0 ? 0 : second, &found.time);
    if (found.has_hour)
        at = clock + (toupper((unsigned char)*clock) == 'Z');
    found.length = (size_t)(at - text);
    return isdigit((unsigned char)*at) ? (stamp){0} : found;
}

/* Finds the date in a name, and takes it out. */
static stamp take_stamp(char *name)
{
    for (char *at = name; *at; at++) {
        stamp found = at > name && isdigit((unsigned char)at[-1]) ? (stamp){0} : read_stamp(at);
        if (found.length) {
            memmove(at, at + found.length, strlen(at + found.length) + 1);
            return found;
        }
    }
    return (stamp){0};
}

static const char *element_text(const char *xml, const char *tag)
{
    const char *found = strstr(xml, tag), *end = found ? strchr(found, '>') : NULL;
    return end ? end + 1 + strspn(end + 1, " \t\n") : "";
}

/* The time that the chart shows, in FGDC's or ISO 19139's metadata. The dates of the sources come
 * later in the file. */
static stamp read_xml_stamp(const char *xml)
{
    static const char *const TAGS[][2] = {{"<caldate", "<time>"},
                                          {"<begdate", "<begtime"},
                                          {":timePosition", NULL},
                                          {":beginPosition", NULL}};
    for (size_t i = 0; i < COUNT_OF(TAGS); i++) {
        char joined[48];
        const char *date = element_text(xml, TAGS[i][0]);
        const char *time = TAGS[i][1] ? element_text(date, TAGS[i][1]) : "";
        stamp found = read_stamp(date);
        snprintf(joined, sizeof joined, "%.*sT%.9s", (int)found.length, date, time);
        if (found.length)
            return !found.has_hour && read_stamp(joined).has_hour ? read_stamp(joined) : found;
    }
    return (stamp){0};
}

static stamp read_metadata(zip_t *zip, zip_int64_t index)
{
    static const char *const EXTENSIONS[] = {".xml", ".shp.xml"};
    stamp found = {0};
    for (size_t i = 0; i < COUNT_OF(EXTENSIONS) && !found.length; i++) {
        zip_int64_t entry = archive_sibling(zip, index, EXTENSIONS[i]);
        buffer raw = {0}, xml = {0};
        if (entry >= 0 && archive_read(zip, entry, MAX_METADATA_BYTES, &raw, NULL) &&
            charset_decode(raw.data, raw.size, &xml, NULL)) {
            char *sources = strstr((char *)xml.data, "<dataqual");
            if (sources)
                *sources = '\0';
            found = read_xml_stamp(buffer_text(&xml));
        }
        buffer_free(&raw);
        buffer_free(&xml);
    }
    return found;
}

/* Makes words of a name, without SIGRID-3's "_pl" and version letter. */
static char *region_of(char *name)
{
    for (char *at = name; *at; at++)
        if (*at == '_' || *at == '-')
            *at = ' ';
    char *region = NULL;
    msi_message_label(&region, name);
    char *type = region ? strcasestr(region, " pl ") : NULL;
    if (type && strlen(type) == strlen(" pl a"))
        *type = '\0';
    return region;
}

static stamp choose(stamp named, stamp stated, msi_message *message)
{
    bool agree = named.time / NS_PER_DAY == stated.time / NS_PER_DAY;
    if (named.length && stated.length && !agree)
        msi_message_warn(message, "The chart's name says %.10s but its metadata says %.10s",
                         utc_format(named.time).text, utc_format(stated.time).text);
    if (!named.length && !stated.length)
        msi_message_warn(message, "The chart has no date in its name or metadata");
    return !stated.length || (agree && named.has_hour && !stated.has_hour) ? named : stated;
}

void chart_identify(zip_t *zip, zip_int64_t index, msi_message *message)
{
    char name[200];
    text_copy(name, sizeof name, archive_base_name(zip, index));
    if (archive_has_extension(zip, index, ".shp") && strrchr(name, '.'))
        *strrchr(name, '.') = '\0';
    text_make_printable(name);
    json_object_set_new(message->details, "name", json_string(name));
    stamp named = take_stamp(name), date = choose(named, read_metadata(zip, index), message);
    char *region = region_of(name);
    buffer subject = {0};
    buffer_printf(&subject, "Ice chart %s", region ? region : "");
    if (date.length)
        buffer_printf(&subject, "%s%.10s", region ? ", " : "", utc_format(date.time).text);
    if (date.has_hour)
        buffer_printf(&subject, " %.5s UTC", utc_format(date.time).text + 11);
    msi_message_label(&message->subject, buffer_text(&subject));
    message->issued = date.time;
    /* Only a dated name shows a series: charts of different seas may all be called "ice". */
    if (named.length && region) {
        message->edition = mem_printf("sigrid3 %s", region);
        for (char *at = message->edition; *at; at++)
            *at = (char)tolower((unsigned char)*at);
    }
    buffer_free(&subject);
    free(region);
}
