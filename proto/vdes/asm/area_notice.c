/* Writes an area notice. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "common/util/bits.h"
#include "common/util/json.h"
#include "common/util/utc.h"
#include "proto/nbdp/navtex_text.h"
#include "proto/vdes/asm/notice_shape.h"

enum {
    FULL_PRECISION = 4,
    AREAS_KEPT_FOR_TEXT = 2,
};

/* The text on one line, in the six-bit alphabet of AIS, where '@' would end it. */
static void plain_text(const char *text, buffer *out, json_t *warnings)
{
    buffer letters = {0};
    json_t *changes = json_array();
    bool lost = false, gap = false;
    navtex_text_transliterate(text ? text : "", &letters, changes);
    for (size_t i = 0; i < json_array_size(changes); i++)
        lost |= json_flag(json_array_get(changes, i), "lost");
    for (size_t i = 0; i < letters.size; i++) {
        int c = toupper(letters.data[i]);
        if (c > ' ')
            buffer_printf(out, "%s%c", gap && out->size ? " " : "", c > '_' || c == '@' ? '?' : c);
        gap = c <= ' ';
    }
    if (lost)
        json_array_append_new(warnings,
                              json_string("the area notice cannot spell some of the text"));
    json_decref(changes);
    buffer_free(&letters);
}

/* How much of the text is sent. It is cut between words, since part of a number would mislead. */
static size_t text_that_fits(const buffer *text, size_t room, json_t *warnings)
{
    if (text->size <= room)
        return text->size;
    size_t size = room;
    while (size && text->data[size] != ' ')
        size--;
    if (!size && isalpha(text->data[room]))
        size = room;
    json_array_append_new(warnings,
                          json_sprintf("the area notice's text is cut to %zu of its %zu characters",
                                       size, text->size));
    return size;
}

static void put_area(uint8_t *bytes, size_t at, const notice_area *area)
{
    bits_put(bytes, &at, 3, area->shape);
    bits_put(bytes, &at, 2, (uint64_t)area->scale);
    if (area->shape == NOTICE_CIRCLE) {
        double lon = area->centre.lat > 90 ? area->centre.lon : remainder(area->centre.lon, 360);
        bits_put(bytes, &at, 25, (uint64_t)lround(lon * NOTICE_PER_DEGREE));
        bits_put(bytes, &at, 24, (uint64_t)lround(area->centre.lat * NOTICE_PER_DEGREE));
        bits_put(bytes, &at, 3, FULL_PRECISION);
        bits_put(bytes, &at, 12, (uint64_t)area->radius);
        return;
    }
    for (int i = 0; i < NOTICE_LEGS; i++) {
        int length = area->legs[i].length;
        bits_put(bytes, &at, 10, (uint64_t)(length ? area->legs[i].bearing : NOTICE_NO_BEARING));
        bits_put(bytes, &at, 10, (uint64_t)length);
    }
}

/* The whole minutes from the start's minute that cover the validity. */
static int64_t duration_of(int64_t start, int64_t valid_until, json_t *warnings)
{
    if (!valid_until)
        return NOTICE_NO_DURATION;
    int64_t minutes = (valid_until - 1) / NS_PER_MINUTE + 1 - start / NS_PER_MINUTE;
    if (minutes < NOTICE_NO_DURATION)
        return minutes;
    json_array_append_new(warnings, json_string("an area notice lasts at most 182 days, and must "
                                                "then be sent with a new start"));
    return NOTICE_NO_DURATION - 1;
}

static void put_header(uint8_t *bytes, int type, unsigned link_id, int64_t start, int64_t minutes)
{
    time_t seconds = start / NS_PER_S;
    struct tm civil;
    size_t at = 0;
    gmtime_r(&seconds, &civil);
    bits_put(bytes, &at, 16, ASM_AREA_NOTICE_ID);
    bits_put(bytes, &at, 10, link_id);
    bits_put(bytes, &at, 7, (uint64_t)type);
    bits_put(bytes, &at, 4, (uint64_t)civil.tm_mon + 1);
    bits_put(bytes, &at, 5, (uint64_t)civil.tm_mday);
    bits_put(bytes, &at, 5, (uint64_t)civil.tm_hour);
    bits_put(bytes, &at, 6, (uint64_t)civil.tm_min);
    bits_put(bytes, &at, 18, (uint64_t)minutes);
}

/* Writes the sub-areas, and gives the bits of the whole notice. */
static size_t put_body(uint8_t *bytes, const notice_areas *shapes, const buffer *text,
                       json_t *warnings)
{
    size_t at = NOTICE_HEADER_BITS;
    for (int i = 0; i < shapes->count; i++, at += NOTICE_AREA_BITS)
        put_area(bytes, at, &shapes->areas[i]);
    size_t room = (size_t)(NOTICE_MAX_AREAS - shapes->count) * NOTICE_CHARACTERS;
    size_t size = text_that_fits(text, room, warnings);
    for (size_t i = 0; i < size || i % NOTICE_CHARACTERS; i++) {
        if (i % NOTICE_CHARACTERS == 0)
            bits_put(bytes, &at, 3, NOTICE_TEXT);
        bits_put(bytes, &at, 6, i < size ? text->data[i] : 0);
    }
    return at;
}

static bool check_header(int type, unsigned link_id, int64_t start, int64_t valid_until,
                         bool cancels, sc_error *err)
{
    if (type < 0 || type > 127)
        return error_set(err, ERROR_INVALID, "notice_type",
                         "a notice type is from 0 to 127, not %d", type);
    if (link_id > ASM_NOTICE_MAX_LINK_ID || (cancels && !link_id))
        return error_set(err, ERROR_INVALID, "link_id", "the link ID must be from %d to %d, not %u",
                         cancels, ASM_NOTICE_MAX_LINK_ID, link_id);
    if (start < 0)
        return error_set(err, ERROR_INVALID, "start", "the notice would start before 1970");
    if (!cancels && valid_until && valid_until < start)
        return error_set(err, ERROR_INVALID, "valid_until",
                         "the notice would end before it starts");
    return true;
}

bool asm_area_notice_encode(const json_t *geometry, const char *text, int notice_type,
                            unsigned link_id, int64_t start, int64_t valid_until, buffer *out,
                            json_t *warnings, sc_error *err)
{
    bool cancels = notice_type == ASM_NOTICE_CANCELLATION || (valid_until && valid_until == start);
    notice_areas shapes = {0};
    if (!check_header(notice_type, link_id, start, valid_until, cancels, err))
        return false;
    if (cancels && !json_is_object(geometry))
        shapes.areas[shapes.count++].centre = (msi_point){91, 181}; /* not available */
    else if (!notice_fit(geometry, text && *text ? AREAS_KEPT_FOR_TEXT : 0, &shapes, warnings, err))
        return false;
    uint8_t bytes[ASM_AREA_NOTICE_MAX_BYTES] = {0};
    buffer plain = {0};
    plain_text(text, &plain, warnings);
    put_header(bytes, cancels ? ASM_NOTICE_CANCELLATION : notice_type, link_id, start,
               cancels ? 0 : duration_of(start, valid_until, warnings));
    buffer_append(out, bytes, (put_body(bytes, &shapes, &plain, warnings) + 7) / 8);
    buffer_free(&plain);
    return true;
}
