#include "proto/vdes/asm/weather.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/bits.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

enum {
    SPARE_BITS = 10,
    NO_TIME = 24 << 6 | 60,
};

typedef enum {
    NUMBER,
    FLAG,
    WORD,
    TIME,
} field_kind;

/* A number is (code + offset) / per_unit, for the codes from `low` to `high`. */
typedef struct {
    const char *name;
    field_kind kind;
    unsigned width;
    int low, high, absent;
    int per_unit, offset;
    const char *unit;
    const char *const *words; /* from `low` on */
} field;

static const char *const TRENDS[] = {"steady", "decreasing", "increasing"};
static const char *const FALLS[] = {"rain", "thunderstorm", "freezing rain", "mixed/ice", "snow"};
static const char *const ICE[] = {"no", "yes"};

#define DIRECTION(name)                                     \
    {                                                       \
        name, NUMBER, 9, 0, 359, 360, 1, 0, "degrees", NULL \
    }
#define TENTHS(name, unit)                              \
    {                                                   \
        name, NUMBER, 8, 0, 251, 255, 10, 0, unit, NULL \
    }

static const field FIELDS[] = {
    {"lon", NUMBER, 25, -10800000, 10800000, 10860000, 60000, 0, "degrees", NULL},
    {"lat", NUMBER, 24, -5400000, 5400000, 5460000, 60000, 0, "degrees", NULL},
    {"accuracy", FLAG, 1, 0, 1, 0, 1, 0, NULL, NULL},
    {"timestamp", TIME, 16, 0, 0xFFFF, NO_TIME, 1, 0, NULL, NULL},
    {"wspeed", NUMBER, 7, 0, 126, 127, 1, 0, "knots", NULL},
    {"wgust", NUMBER, 7, 0, 126, 127, 1, 0, "knots", NULL},
    DIRECTION("wdir"),
    DIRECTION("wgustdir"),
    {"airtemp", NUMBER, 11, -600, 600, -1024, 10, 0, "degrees Celsius", NULL},
    {"humidity", NUMBER, 7, 0, 100, 101, 1, 0, "per cent", NULL},
    {"dewpoint", NUMBER, 10, -200, 500, 501, 10, 0, "degrees Celsius", NULL},
    {"pressure", NUMBER, 9, 0, 402, 511, 1, 799, "hPa", NULL},
    {"pressuretend", WORD, 2, 0, 2, 3, 1, 0, NULL, TRENDS},
    {"visgreater", FLAG, 1, 0, 1, 0, 1, 0, NULL, NULL},
    {"visibility", NUMBER, 7, 0, 126, 127, 10, 0, "nautical miles", NULL},
    {"waterlevel", NUMBER, 12, 0, 4000, 4001, 100, -1000, "metres", NULL},
    {"leveltrend", WORD, 2, 0, 2, 3, 1, 0, NULL, TRENDS},
    TENTHS("cspeed", "knots"),
    DIRECTION("cdir"),
    TENTHS("cspeed2", "knots"),
    DIRECTION("cdir2"),
    {"cdepth2", NUMBER, 5, 0, 30, 31, 1, 0, "metres", NULL},
    TENTHS("cspeed3", "knots"),
    DIRECTION("cdir3"),
    {"cdepth3", NUMBER, 5, 0, 30, 31, 1, 0, "metres", NULL},
    TENTHS("waveheight", "metres"),
    {"waveperiod", NUMBER, 6, 0, 60, 63, 1, 0, "seconds", NULL},
    DIRECTION("wavedir"),
    TENTHS("swellheight", "metres"),
    {"swellperiod", NUMBER, 6, 0, 60, 63, 1, 0, "seconds", NULL},
    DIRECTION("swelldir"),
    {"seastate", NUMBER, 4, 0, 12, 13, 1, 0, "on the Beaufort scale", NULL},
    {"watertemp", NUMBER, 10, -100, 500, 501, 10, 0, "degrees Celsius", NULL},
    {"preciptype", WORD, 3, 1, 5, 7, 1, 0, NULL, FALLS},
    {"salinity", NUMBER, 9, 0, 501, 510, 10, 0, "parts per thousand", NULL},
    {"ice", WORD, 2, 0, 1, 3, 1, 0, NULL, ICE},
};

/* What gpsd puts around the fields. */
static const char *const ENVELOPE[] = {"class", "device", "type", "repeat",
                                       "mmsi",  "scaled", "dac",  "fid"};

static double value_of(const field *row, int code)
{
    return (double)(code + row->offset) / row->per_unit;
}

static bool read_number(const field *row, const json_t *value, int *code, sc_error *err)
{
    double scaled = round(json_number_value(value) * row->per_unit) - row->offset;
    if (!json_is_number(value) || scaled < row->low || scaled > row->high)
        return error_set(err, ERROR_INVALID, row->name,
                         "%s must be a number from %g to %g %s, or be left out if it is not known",
                         row->name, value_of(row, row->low), value_of(row, row->high), row->unit);
    *code = (int)scaled;
    return true;
}

static bool read_word(const field *row, const json_t *value, int *code, sc_error *err)
{
    int count = row->high - row->low + 1;
    int index = text_index(json_string_value(value), row->words, (size_t)count);
    *code = row->low + index;
    if (index >= 0)
        return true;
    buffer words = {0};
    for (int i = 0; i < count; i++)
        buffer_printf(&words, "%s\"%s\"", i ? ", " : "", row->words[i]);
    error_fill(err, ERROR_INVALID, row->name, "%s must be one of %s", row->name,
               buffer_text(&words));
    buffer_free(&words);
    return false;
}

/* Reads RFC 3339, or gpsd's day, hour and minute. January has every day that a month can. */
static bool read_time(const json_t *value, int *code, sc_error *err)
{
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    char whole[32];
    int64_t time;
    snprintf(whole, sizeof whole, "2000-01-%.8s:00Z", text);
    bool brief = strlen(text) == 9 && text[8] == 'Z';
    if (!utc_parse(brief ? whole : text, &time))
        return error_set(err, ERROR_INVALID, "timestamp",
                         "timestamp must be like 2030-05-29T23:24:00Z, or like 29T23:24Z");
    utc_text utc = utc_format(time);
    *code = (int)(strtol(utc.text + 8, NULL, 10) << 11 | strtol(utc.text + 11, NULL, 10) << 6 |
                  strtol(utc.text + 14, NULL, 10));
    return true;
}

static bool read_field(const field *row, const json_t *value, int *code, sc_error *err)
{
    *code = row->absent;
    if (!value || json_is_null(value) ||
        (json_is_string(value) && !strcmp(json_string_value(value), "N/A")))
        return row->width < 24 ||
               error_set(err, ERROR_INVALID, row->name, "an observation needs %s", row->name);
    if (row->kind == NUMBER)
        return read_number(row, value, code, err);
    if (row->kind == WORD)
        return read_word(row, value, code, err);
    if (row->kind == TIME)
        return read_time(value, code, err);
    *code = json_is_true(value);
    return json_is_boolean(value) ||
           error_set(err, ERROR_INVALID, row->name, "%s must be true or false", row->name);
}

static bool check_members(const json_t *observation, sc_error *err)
{
    if (!json_is_object(observation))
        return error_set(err, ERROR_INVALID, NULL, "an observation must be a JSON object");
    if (json_is_false(json_object_get(observation, "scaled")))
        return error_set(err, ERROR_INVALID, "scaled", "an observation must be in scaled units");
    const char *name;
    const json_t *value;
    json_object_foreach ((json_t *)observation, name, value) {
        bool known = text_index(name, ENVELOPE, COUNT_OF(ENVELOPE)) >= 0;
        for (size_t i = 0; i < COUNT_OF(FIELDS); i++)
            known |= !strcmp(name, FIELDS[i].name);
        if (!known)
            return error_set(err, ERROR_INVALID, name, "an observation has no field \"%.60s\"",
                             name);
    }
    return true;
}

bool asm_weather_encode(const json_t *observation, buffer *out, sc_error *err)
{
    uint8_t bytes[ASM_WEATHER_BYTES] = {0};
    size_t at = 0;
    if (!check_members(observation, err))
        return false;
    bits_put(bytes, &at, 16, ASM_WEATHER_ID);
    for (const field *row = FIELDS; row < FIELDS + COUNT_OF(FIELDS); row++) {
        int code;
        if (!read_field(row, json_object_get(observation, row->name), &code, err))
            return false;
        bits_put(bytes, &at, row->width, (uint64_t)code);
    }
    buffer_append(out, bytes, sizeof bytes);
    return true;
}

/* NULL for a code that means "not available" or is reserved. */
static json_t *write_field(const field *row, int code)
{
    if (row->low < 0 && code >> (row->width - 1))
        code -= 1 << row->width;
    if (code < row->low || code > row->high)
        return NULL;
    if (row->kind == FLAG)
        return json_boolean(code);
    if (row->kind == WORD)
        return json_string(row->words[code - row->low]);
    if (row->kind == TIME) {
        int day = code >> 11, hour = code >> 6 & 31, minute = code & 63;
        return day && hour < 24 && minute < 60 ? json_sprintf("%02dT%02d:%02dZ", day, hour, minute)
                                               : NULL;
    }
    return row->per_unit == 1 ? json_integer(code + row->offset)
                              : json_rounded(value_of(row, code), 6);
}

json_t *asm_weather_decode(const uint8_t *data, size_t bits, sc_error *err)
{
    size_t at = 0;
    if (bits < 16 || bits_get(data, &at, 16) != ASM_WEATHER_ID) {
        error_fill(err, ERROR_INVALID, NULL, "the data does not start with DAC 1, FI 31");
        return NULL;
    }
    if (bits < ASM_WEATHER_BYTES * 8 - SPARE_BITS) {
        error_fill(err, ERROR_INVALID, NULL, "the observation is cut short: %zu bits of %d", bits,
                   ASM_WEATHER_BYTES * 8);
        return NULL;
    }
    json_t *observation = json_pack("{s:i, s:i}", "dac", 1, "fid", 31);
    for (const field *row = FIELDS; row < FIELDS + COUNT_OF(FIELDS); row++) {
        json_t *value = write_field(row, (int)bits_get(data, &at, row->width));
        if (value)
            json_object_set_new(observation, row->name, value);
    }
    return observation;
}
