#include "proto/vdes/ter/board_draft.h"

#include <math.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"

enum {
    RANGE = 500, /* tenths of a mile (3.1) */
    HALF_TURN = 180 * VDE_AREA_PER_DEGREE,
    POLE = 90 * VDE_AREA_PER_DEGREE,
    LONGEST_RUN = 511,
};

#define SEPARATORS " ,\t\r\n"

static const char *const FUNCTIONS[] = {"BBSC", "RAC", "ASC", "DC", "DSCH", "RC"};

const char *vde_function_name(vde_function function)
{
    return function < COUNT_OF(FUNCTIONS) ? FUNCTIONS[function] : NULL;
}

const char *vde_leg_name(int leg)
{
    return leg == VDES_LOWER ? "lower" : "upper";
}

void vde_draft_default(vde_draft *out, double lat, double lon)
{
    *out = (vde_draft){.renew = true};
    vde_board_default(&out->board);
    out->board.lifetime = 7 * 24 * 60;
    double x = lon * VDE_AREA_PER_DEGREE, y = lat * VDE_AREA_PER_DEGREE;
    double half_width = RANGE / fmax(cos(lat * M_PI / 180), 0.01);
    out->board.area = (vde_area){
        .east = (int32_t)lround(remainder(x + half_width, 2 * HALF_TURN)),
        .north = (int32_t)lround(fmin(y + RANGE, POLE)),
        .west = (int32_t)lround(remainder(x - half_width, 2 * HALF_TURN)),
        .south = (int32_t)lround(fmax(y - RANGE, -POLE)),
    };
}

static bool read_degrees(const json_t *area, const char *name, int most, int32_t *out,
                         sc_error *err)
{
    const json_t *value = json_object_get(area, name);
    if (!json_is_number(value) || fabs(json_number_value(value)) > most)
        return error_set(err, ERROR_INVALID, "area", "area needs %s, in degrees from -%d to %d",
                         name, most, most);
    *out = (int32_t)lround(json_number_value(value) * VDE_AREA_PER_DEGREE);
    return true;
}

bool vde_area_from_json(const json_t *json, vde_area *out, sc_error *err)
{
    if (!read_degrees(json, "north", 90, &out->north, err) ||
        !read_degrees(json, "south", 90, &out->south, err) ||
        !read_degrees(json, "west", 180, &out->west, err) ||
        !read_degrees(json, "east", 180, &out->east, err))
        return false;
    if (json_object_size(json) != 4)
        return error_set(err, ERROR_INVALID, "area", "area has only north, south, west and east");
    if (out->south >= out->north)
        return error_set(err, ERROR_INVALID, "area", "the area's north must be above its south");
    if (out->west == out->east || out->west - out->east == 2 * HALF_TURN)
        return error_set(err, ERROR_INVALID, "area", "the area's west and east must differ");
    return true;
}

static json_t *degrees(int32_t tenths)
{
    return json_rounded((double)tenths / VDE_AREA_PER_DEGREE, 4);
}

json_t *vde_area_to_json(const vde_area *area)
{
    return json_pack("{s:o, s:o, s:o, s:o}", "north", degrees(area->north), "south",
                     degrees(area->south), "west", degrees(area->west), "east",
                     degrees(area->east));
}

/* The three readers below leave `out` alone if the member is missing. */
static bool read_number(const json_t *object, const char *name, int least, int most, int *out,
                        sc_error *err)
{
    const json_t *value = json_object_get(object, name);
    if (!value)
        return true;
    if (!json_is_integer(value) || json_integer_value(value) < least ||
        json_integer_value(value) > most)
        return error_set(err, ERROR_INVALID, name, "%s must be a whole number from %d to %d", name,
                         least, most);
    *out = (int)json_integer_value(value);
    return true;
}

static bool read_flag(const json_t *object, const char *name, bool *out, sc_error *err)
{
    const json_t *value = json_object_get(object, name);
    if (value && !json_is_boolean(value))
        return error_set(err, ERROR_INVALID, name, "%s must be true or false", name);
    *out = value ? json_is_true(value) : *out;
    return true;
}

static bool read_time(const json_t *object, const char *name, int64_t *out, sc_error *err)
{
    const json_t *value = json_object_get(object, name);
    if (json_is_null(value))
        *out = 0;
    else if (value && !utc_parse(json_text(object, name), out))
        return error_set(err, ERROR_INVALID, name, "%s must be null or like 2030-01-31T12:00:00Z",
                         name);
    return true;
}

static bool has_only(const json_t *object, const char *const *names, size_t count, sc_error *err)
{
    const char *name;
    const json_t *value;
    json_object_foreach ((json_t *)object, name, value) {
        int place = text_index(name, names, count);
        if (place < 0 || strcmp(name, names[place]) != 0)
            return error_set(err, ERROR_INVALID, name, "there is no member named %.60s", name);
    }
    return true;
}

/* "DC*14", or "DSCH" for one slot. */
static bool read_run(const char *text, size_t size, vde_run *out, sc_error *err)
{
    char word[16] = "";
    memcpy(word, text, size < sizeof word ? size : 0);
    char *star = strchr(word, '*');
    if (star)
        *star = '\0';
    int function = text_index(word, FUNCTIONS, COUNT_OF(FUNCTIONS));
    int64_t repeat = 1;
    if (function < 0 || (star && !text_to_int(star + 1, 0, LONGEST_RUN, &repeat)))
        return error_set(err, ERROR_INVALID, "tdma",
                         "\"%.*s\" is not BBSC, RAC, ASC, DC, DSCH or RC, alone or with * and a "
                         "count of slots up to %d",
                         size < 40 ? (int)size : 40, text, LONGEST_RUN);
    *out = (vde_run){(uint8_t)function, (uint16_t)repeat};
    return true;
}

static bool read_pattern(const char *text, vde_run *runs, size_t *used, uint8_t *count,
                         sc_error *err)
{
    for (size_t size; *(text += strspn(text, SEPARATORS)); text += size) {
        size = strcspn(text, SEPARATORS);
        if (*used == VDE_MAX_RUNS || *count == VDE_MAX_TDMA_RUNS)
            return error_set(err, ERROR_INVALID, "tdma",
                             "a TDMA channel may have %d definitions, and a board %d",
                             VDE_MAX_TDMA_RUNS, VDE_MAX_RUNS);
        if (!read_run(text, size, &runs[(*used)++], err))
            return false;
        (*count)++;
    }
    return true;
}

static bool read_channel(const json_t *json, vde_layout *layout, size_t *used, sc_error *err)
{
    static const char *const MEMBERS[] = {"frequency",           "bandwidth_khz",
                                          "ships_transmit",      "selection_interval",
                                          "short_message_limit", "tdma"};
    int frequency = -1, khz = 100, interval = 0, limit = 127;
    bool ships_transmit = true;
    if (!has_only(json, MEMBERS, COUNT_OF(MEMBERS), err) ||
        !read_number(json, "frequency", 0, 4095, &frequency, err) ||
        !read_number(json, "bandwidth_khz", 25, 100, &khz, err) ||
        !read_number(json, "selection_interval", 0, 511, &interval, err) ||
        !read_number(json, "short_message_limit", 0, 127, &limit, err) ||
        !read_flag(json, "ships_transmit", &ships_transmit, err))
        return false;
    if (khz != 25 && khz != 50 && khz != 100)
        return error_set(err, ERROR_INVALID, "bandwidth_khz", "bandwidth_khz is 25, 50 or 100");
    const json_t *patterns = json_object_get(json, "tdma");
    if (frequency < 0 || json_array_size(patterns) != VDE_TDMA_CHANNELS)
        return error_set(err, ERROR_INVALID, "channels",
                         "each channel needs its frequency, and in tdma six patterns");
    vde_physical *channel = &layout->physical[layout->physical_count];
    *channel = (vde_physical){layout->physical_count++,
                              (uint16_t)frequency,
                              (uint8_t)(khz / 50),
                              ships_transmit,
                              (uint16_t)interval,
                              (uint8_t)limit,
                              {0}};
    for (size_t tdma = 0; tdma < VDE_TDMA_CHANNELS; tdma++) {
        const char *text = json_string_value(json_array_get(patterns, tdma));
        if (!text)
            return error_set(err, ERROR_INVALID, "tdma", "a pattern is text, like DC*14 DSCH");
        if (!read_pattern(text, layout->runs, used, &channel->run_counts[tdma], err))
            return false;
    }
    return true;
}

static bool read_channels(const json_t *list, vde_board *board, sc_error *err)
{
    if (!json_is_array(list) || json_array_size(list) > VDE_MAX_PHYSICAL)
        return error_set(err, ERROR_INVALID, "channels", "channels must be a list of up to %d",
                         VDE_MAX_PHYSICAL);
    memset(&board->layout, 0, sizeof board->layout);
    size_t used = 0;
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!read_channel(json_array_get(list, i), &board->layout, &used, err))
            return false;
    vde_slot_map_build(&board->map, &board->layout);
    return true;
}

bool vde_draft_change(vde_draft *draft, const json_t *changes, sc_error *err)
{
    static const char *const MEMBERS[] = {"station_id", "starts_at", "lifetime_minutes", "renew",
                                          "duplex",     "area",      "channels"};
    const json_t *area = json_object_get(changes, "area");
    const json_t *channels = json_object_get(changes, "channels");
    int station_id = draft->station_id, lifetime = draft->board.lifetime;
    bool ok = has_only(changes, MEMBERS, COUNT_OF(MEMBERS), err) &&
              read_number(changes, "station_id", 0, UINT8_MAX, &station_id, err) &&
              read_number(changes, "lifetime_minutes", VDE_SHORTEST_LIFETIME, VDE_LONGEST_LIFETIME,
                          &lifetime, err) &&
              read_time(changes, "starts_at", &draft->starts_at, err) &&
              read_flag(changes, "renew", &draft->renew, err) &&
              read_flag(changes, "duplex", &draft->duplex, err) &&
              (!area || vde_area_from_json(area, &draft->board.area, err)) &&
              (!channels || read_channels(channels, &draft->board, err));
    draft->station_id = (uint8_t)station_id;
    draft->board.lifetime = (uint16_t)lifetime;
    return ok;
}

static json_t *pattern_json(const vde_run *runs, size_t count)
{
    buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        buffer_printf(&text, "%s%s", i ? " " : "", FUNCTIONS[runs[i].function]);
        if (runs[i].repeat != 1)
            buffer_printf(&text, "*%d", runs[i].repeat);
    }
    json_t *json = json_string(buffer_text(&text));
    buffer_free(&text);
    return json;
}

json_t *vde_draft_to_json(const vde_draft *draft)
{
    const vde_layout *layout = &draft->board.layout;
    const vde_run *runs = layout->runs;
    json_t *channels = json_array();
    for (size_t p = 0; p < layout->physical_count; p++) {
        const vde_physical *each = &layout->physical[p];
        json_t *patterns = json_array();
        for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; runs += each->run_counts[tdma++])
            json_array_append_new(patterns, pattern_json(runs, each->run_counts[tdma]));
        json_array_append_new(channels, json_pack("{s:i, s:i, s:b, s:i, s:i, s:o}", "frequency",
                                                  each->frequency, "bandwidth_khz",
                                                  25 << each->bandwidth, "ships_transmit",
                                                  each->ships_transmit, "selection_interval",
                                                  each->selection_interval, "short_message_limit",
                                                  each->short_message_limit, "tdma", patterns));
    }
    return json_pack("{s:i, s:o, s:i, s:b, s:b, s:o, s:o}", "station_id", draft->station_id,
                     "starts_at", json_time(draft->starts_at), "lifetime_minutes",
                     draft->board.lifetime, "renew", draft->renew, "duplex", draft->duplex, "area",
                     vde_area_to_json(&draft->board.area), "channels", channels);
}
