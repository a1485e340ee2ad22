/* The coded lines of US National Weather Service products: UGC (NWS Instruction 10-1702), VTEC
 * (10-1703) and LAT...LON polygons. */
#include <string.h>

#include "common/util/mem.h"
#include "common/util/utc.h"
#include "proto/msi/text/notice.h"
#include "proto/msi/text/scan.h"

enum {
    MOST_CORNERS = 100,
    MOST_POLYGONS = 200,
    MOST_LISTED = 50,
    VTEC_SIZE = 48,
    VTEC_END_AT = 35,
};

typedef struct {
    int64_t latest;
    bool endless;
    size_t real, tests;
    json_t *codes, *polygons;
    bool broken;
} findings;

static int two_digits(const char *at)
{
    return (at[0] - '0') * 10 + at[1] - '0';
}

static void extend(findings *found, int64_t time)
{
    if (time > found->latest)
        found->latest = time;
}

/* "/O.NEW.KMFL.MA.W.0059.170324T0137Z-170324T0215Z/"; an end of zeros is "until further notice". */
static void read_vtec(text_notice *notice, const char *line, findings *found)
{
    const char *end = line + VTEC_END_AT;
    int64_t time;
    *(line[1] == 'T' ? &found->tests : &found->real) += 1;
    if (json_array_size(found->codes) < MOST_LISTED)
        json_array_append_new(found->codes, json_stringn(line + 1, VTEC_SIZE - 2));
    if (scan_sees(line + 3, "CAN|UPG|EXP"))
        return;
    if (utc_from_civil(2000 + two_digits(end), two_digits(end + 2), two_digits(end + 4),
                       two_digits(end + 7), two_digits(end + 9), 0, &time))
        extend(found, time);
    else if (!scan_sees(line + 3, "ROU"))
        found->endless = true;
    if (!scan_sees(line + 3, "ROU") && notice->message->priority > MSI_SAFETY)
        msi_message_rank(notice->message, MSI_SAFETY);
}

/* "GMZ130-132-135-212100-", over one or more lines, ends with the time of expiry. */
static const char *read_ugc(const text_notice *notice, const char *at, findings *found)
{
    text_date date;
    for (;;) {
        at = scan_skip(at);
        if (scan_shape(at, "999999-"))
            break;
        const char *zone = at + (scan_shape(at, "AAA") ? 3 : 0);
        if (!scan_shape(zone, "999-") && !scan_shape(zone, "999>"))
            return at;
        at = zone + 4;
    }
    int64_t issued = notice->message->issued;
    if (issued && date_take(&at, &date)) {
        int64_t time = date_after(date, issued - NS_PER_DAY);
        extend(found, time < issued + 15 * NS_PER_DAY ? time : 0);
    }
    return at;
}

/* Hundredths of a degree, north and west; Guam's office counts its longitudes east. */
static const char *read_polygon(text_notice *notice, const char *at, findings *found)
{
    msi_point ring[MOST_CORNERS];
    size_t count = 0;
    const char *issuer = notice->message->issuer;
    double north = strcmp(issuer, "NSTU") == 0 ? -1 : 1,
           east = strcmp(issuer, "PGUM") == 0 ? 1 : -1;
    bool good = true;
    for (int lat, lon = 0; good && count < MOST_CORNERS && scan_number(&at, 3, 4, &lat); count++) {
        good = scan_number(&at, 4, 5, &lon);
        ring[count] =
            (msi_point){north * lat / 100, east * (lon > 18000 ? lon - 36000 : lon) / 100};
    }
    char next = *scan_skip(at);
    good = good && count >= 3 && !scan_is_digit(next) && !scan_is_lost(next) &&
           count <= notice->file->corners_left && json_array_size(found->polygons) < MOST_POLYGONS;
    json_t *polygon = good ? msi_geometry_area(ring, count) : NULL;
    if (polygon) {
        notice->file->corners_left -= count;
        json_array_append_new(found->polygons, polygon);
    }
    found->broken |= !polygon;
    return at;
}

void vtec_read(text_notice *notice)
{
    msi_message *message = notice->message;
    findings found = {.codes = json_array(), .polygons = json_array()};
    for (const char *at = notice->plain; *at; at = notice_next_line(at)) {
        const char *end = at;
        if (scan_shape(at, "/A.AAA.AAAA.AA.A.9999.999999T9999Z-999999T9999Z/"))
            read_vtec(notice, at, &found);
        else if (scan_shape(at, "AAZ999") || scan_shape(at, "AAC999"))
            end = read_ugc(notice, at, &found);
        else if (scan_take(&end, "LAT...LON"))
            end = read_polygon(notice, end, &found);
        at = end > at ? end - 1 : at;
    }
    message->valid_until = found.endless || found.latest <= message->issued ? 0 : found.latest;
    if (found.tests && !found.real)
        message->not_real = mem_strdup("its VTEC code marks it as a test");
    else if (found.tests)
        msi_message_warn(message, "some of its VTEC codes are marked as tests");
    if (found.broken) {
        msi_message_warn(message, "a LAT...LON polygon cannot be read, so none is given");
        json_array_clear(found.polygons);
    }
    message->geometry = msi_geometry_merge(found.polygons);
    if (json_array_size(found.codes))
        json_object_set(message->details, "vtec", found.codes);
    json_decref(found.codes);
}
