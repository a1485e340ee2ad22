/* Addresses and ships as users write them, in text and in JSON. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/util/mem.h"
#include "common/util/text.h"
#include "proto/msi/address.h"

enum {
    MMSI_DIGITS = 9,
    MAX_TEXT_BYTES = 4096,
    CIRCLE_NUMBERS = 3,
    BOX_NUMBERS = 4,
};

static const char *const LISTS[] = {
    [MSI_TO_SHIP] = "mmsi", [MSI_TO_GROUP] = "group", [MSI_TO_BOX] = "area"};
static const char *const BOX_KEYS[BOX_NUMBERS] = {"south", "west", "north", "east"};
static const char *const CIRCLE_KEYS[CIRCLE_NUMBERS] = {"lat", "lon", "radius_nm"};

static bool is_blank(const char *text)
{
    return !text || !text[strspn(text, " \t\r\n")];
}

/* Reads a comma list of up to BOX_NUMBERS numbers and returns how many; 0 if it is not one. */
static size_t read_numbers(const char *text, double numbers[BOX_NUMBERS])
{
    char copy[MAX_TEXT_BYTES + 1];
    if (!text_copy(copy, sizeof copy, text))
        return 0;
    size_t count = 0;
    for (char *rest = copy; rest; count++)
        if (count == BOX_NUMBERS ||
            !text_to_double(text_trim(strsep(&rest, ",")), -HUGE_VAL, HUGE_VAL, &numbers[count]))
            return 0;
    return count;
}

/* A number too large for the units stays too large for any area. */
static int32_t to_units(double value, int units)
{
    return (int32_t)lround(fmax(fmin(value, 1e5), -1e5) * units);
}

static bool add_area(msi_address *address, const double *numbers, size_t count, sc_error *err)
{
    int32_t lat = to_units(numbers[0], MSI_UNITS_PER_DEGREE);
    int32_t lon = to_units(numbers[1], MSI_UNITS_PER_DEGREE);
    msi_recipient area = {MSI_TO_CIRCLE,
                          .circle = {lat, lon, to_units(numbers[2], MSI_UNITS_PER_NM)}};
    if (count == BOX_NUMBERS)
        area = (msi_recipient){MSI_TO_BOX,
                               .box = {lat, lon, to_units(numbers[2], MSI_UNITS_PER_DEGREE),
                                       to_units(numbers[3], MSI_UNITS_PER_DEGREE)}};
    return msi_address_add(address, area, err);
}

/* Adds one item of a list; MSI_TO_BOX stands for any area. */
static bool add_text(msi_address *address, msi_recipient_kind list, const char *text, sc_error *err)
{
    if (list == MSI_TO_BOX) {
        double numbers[BOX_NUMBERS];
        size_t count = read_numbers(text, numbers);
        if (count < CIRCLE_NUMBERS)
            return error_set(err, ERROR_INVALID, "area",
                             "an area must be SOUTH,WEST,NORTH,EAST or LAT,LON,RADIUS_NM in "
                             "decimal degrees, not \"%.100s\"",
                             text);
        return add_area(address, numbers, count, err);
    }
    if (strspn(text, "0123456789") != MMSI_DIGITS || text[MMSI_DIGITS])
        return error_set(err, ERROR_INVALID, LISTS[list], "%s \"%.100s\" must have nine digits",
                         LISTS[list], text);
    return msi_address_add(address, (msi_recipient){list, .mmsi = strtoul(text, NULL, 10)}, err);
}

static bool add_list(msi_address *address, msi_recipient_kind list, const char *text, sc_error *err)
{
    char copy[MAX_TEXT_BYTES + 1];
    if (is_blank(text))
        return true;
    if (!text_copy(copy, sizeof copy, text))
        return error_set(err, ERROR_INVALID, LISTS[list], "%s is longer than the limit of %d bytes",
                         LISTS[list], MAX_TEXT_BYTES);
    for (char *rest = copy; rest;)
        if (!add_text(address, list, text_trim(strsep(&rest, list == MSI_TO_BOX ? "|;" : ",")),
                      err))
            return false;
    return true;
}

bool msi_address_parse(const char *mmsi, const char *group, const char *area, msi_address *address,
                       sc_error *err)
{
    *address = (msi_address){0};
    return add_list(address, MSI_TO_SHIP, mmsi, err) &&
           add_list(address, MSI_TO_GROUP, group, err) && add_list(address, MSI_TO_BOX, area, err);
}

static json_t *area_to_json(const msi_recipient *to)
{
    const double degree = MSI_UNITS_PER_DEGREE, mile = MSI_UNITS_PER_NM;
    if (to->kind == MSI_TO_BOX)
        return json_pack("{s:f,s:f,s:f,s:f}", BOX_KEYS[0], to->box.south / degree, BOX_KEYS[1],
                         to->box.west / degree, BOX_KEYS[2], to->box.north / degree, BOX_KEYS[3],
                         to->box.east / degree);
    return json_pack("{s:f,s:f,s:f}", CIRCLE_KEYS[0], to->circle.lat / degree, CIRCLE_KEYS[1],
                     to->circle.lon / degree, CIRCLE_KEYS[2], to->circle.radius / mile);
}

json_t *msi_address_to_json(const msi_address *address)
{
    json_t *json = json_pack("{s:[],s:[],s:[]}", "mmsi", "group", "area");
    for (size_t i = 0; i < address->count; i++) {
        const msi_recipient *to = &address->recipients[i];
        if (to->kind == MSI_TO_SHIP || to->kind == MSI_TO_GROUP)
            json_array_append_new(json_object_get(json, LISTS[to->kind]),
                                  json_sprintf("%09u", to->mmsi));
        else
            json_array_append_new(json_object_get(json, "area"), area_to_json(to));
    }
    return json;
}

static bool add_area_object(msi_address *address, const json_t *item, sc_error *err)
{
    size_t count = json_object_size(item);
    const char *const *keys = count == BOX_NUMBERS ? BOX_KEYS : CIRCLE_KEYS;
    double numbers[BOX_NUMBERS];
    bool valid = count == BOX_NUMBERS || count == CIRCLE_NUMBERS;
    for (size_t i = 0; valid && i < count; i++) {
        const json_t *number = json_object_get(item, keys[i]);
        valid = json_is_number(number);
        numbers[i] = json_number_value(number);
    }
    if (!valid)
        return error_set(err, ERROR_INVALID, "area",
                         "an area must have the numbers south, west, north and east, "
                         "or lat, lon and radius_nm");
    return add_area(address, numbers, count, err);
}

static bool add_json(msi_address *address, msi_recipient_kind list, const json_t *item,
                     sc_error *err)
{
    if (json_is_string(item))
        return add_text(address, list, json_string_value(item), err);
    if (list == MSI_TO_BOX)
        return add_area_object(address, item, err);
    if (!json_is_integer(item))
        return error_set(err, ERROR_INVALID, LISTS[list], "each %s must be a string of nine digits",
                         LISTS[list]);
    /* A group's leading zero cannot be written in a JSON number. */
    char digits[32];
    snprintf(digits, sizeof digits, "%s%lld", list == MSI_TO_GROUP ? "0" : "",
             (long long)json_integer_value(item));
    return add_text(address, list, digits, err);
}

bool msi_address_from_json(const json_t *json, msi_address *address, sc_error *err)
{
    *address = (msi_address){0};
    if (!json || json_is_null(json))
        return true;
    size_t known = 0;
    for (size_t list = 0; list < COUNT_OF(LISTS); list++) {
        const json_t *items = json_object_get(json, LISTS[list]);
        known += items != NULL;
        if (items && !json_is_null(items) && !json_is_array(items))
            return error_set(err, ERROR_INVALID, LISTS[list], "%s must be a list", LISTS[list]);
        for (size_t i = 0; i < json_array_size(items); i++)
            if (!add_json(address, (msi_recipient_kind)list, json_array_get(items, i), err))
                return false;
    }
    /* A misspelt key must not turn a message for one ship into one for all. */
    if (!json_is_object(json) || known != json_object_size(json))
        return error_set(err, ERROR_INVALID, "address",
                         "an address must be an object with only the lists mmsi, group and area");
    return true;
}

static bool parse_position(const char *text, msi_ship *ship, sc_error *err)
{
    double numbers[BOX_NUMBERS];
    if (read_numbers(text, numbers) != 2 || fabs(numbers[0]) > 90 || fabs(numbers[1]) > 180)
        return error_set(err, ERROR_INVALID, "position",
                         "the position must be LAT,LON in decimal degrees, from -90 to 90 and "
                         "-180 to 180, not \"%.100s\"",
                         text);
    ship->knows_position = true;
    ship->lat = numbers[0];
    ship->lon = numbers[1];
    return true;
}

bool msi_ship_parse(const char *mmsi, const char *groups, const char *position, msi_ship *ship,
                    sc_error *err)
{
    _Static_assert((int)MSI_MAX_SHIP_GROUPS == (int)MSI_MAX_RECIPIENTS, "read as an address");
    msi_address own = {0}, memberships = {0};
    *ship = (msi_ship){.knows_groups = !is_blank(groups)};
    if (!add_list(&own, MSI_TO_SHIP, mmsi, err))
        return false;
    if (own.count > 1)
        return error_set(err, ERROR_INVALID, "mmsi", "a ship has one mmsi, not %zu", own.count);
    ship->mmsi = own.recipients[0].mmsi;
    if (ship->knows_groups && strcasecmp(groups, "none") != 0 &&
        !add_list(&memberships, MSI_TO_GROUP, groups, err))
        return false;
    for (size_t i = 0; i < memberships.count; i++)
        ship->groups[ship->group_count++] = memberships.recipients[i].mmsi;
    return is_blank(position) || parse_position(position, ship, err);
}
