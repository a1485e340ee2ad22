/* Checking and matching recipients. address_text.c reads and writes them. */
#include "proto/msi/address.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_MID = 201,
    LAST_MID = 775,
    MAX_MMSI = 999999999,
    MAX_LAT = 90 * MSI_UNITS_PER_DEGREE,
    MAX_LON = 180 * MSI_UNITS_PER_DEGREE,
    NM_PER_DEGREE = 60,
    MAX_RADIUS = 180 * NM_PER_DEGREE * MSI_UNITS_PER_NM,
};

static const char *const FIELDS[] = {"mmsi", "group", "area", "area"};

static bool is_mid(uint32_t mid)
{
    return mid >= FIRST_MID && mid <= LAST_MID;
}

/* M.585 Annex 1: a ship is MIDxxxxxx, a group 0MIDxxxxx and a coast station 00MIDxxxx. */
static bool check_identity(msi_recipient_kind kind, uint32_t mmsi, sc_error *err)
{
    const char *field = FIELDS[kind];
    uint32_t ship_mid = mmsi / 1000000, group_mid = mmsi / 100000;
    /* The simulator's ships, 99900000x, have numbers that no real one can have. */
    if (is_mid(kind == MSI_TO_SHIP ? ship_mid : group_mid) ||
        (kind == MSI_TO_SHIP && mmsi / 10 == 99900000))
        return true;
    if (mmsi > MAX_MMSI)
        return error_set(err, ERROR_INVALID, field, "%s %u must have nine digits", field, mmsi);
    if (is_mid(group_mid))
        return error_set(err, ERROR_INVALID, field,
                         "mmsi %09u is a group's number (0MIDxxxxx); give it as a group", mmsi);
    if (is_mid(ship_mid))
        return error_set(err, ERROR_INVALID, field,
                         "group %09u is a ship's number; give it as an mmsi (a group is 0MIDxxxxx)",
                         mmsi);
    if (is_mid(mmsi / 10000))
        return error_set(err, ERROR_INVALID, field,
                         "%s %09u is a coast station's number (00MIDxxxx)", field, mmsi);
    return error_set(err, ERROR_INVALID, field, "%s %09u must be %s, with a MID from %d to %d",
                     field, mmsi, kind == MSI_TO_SHIP ? "MIDxxxxxx" : "0MIDxxxxx", FIRST_MID,
                     LAST_MID);
}

static double degrees(int32_t units)
{
    return (double)units / MSI_UNITS_PER_DEGREE;
}

static bool check_point(int32_t lat, int32_t lon, sc_error *err)
{
    if (lat < -MAX_LAT || lat > MAX_LAT)
        return error_set(err, ERROR_INVALID, "area",
                         "an area's latitude must be from -90 to 90, not %.9g", degrees(lat));
    if (lon < -MAX_LON || lon > MAX_LON)
        return error_set(err, ERROR_INVALID, "area",
                         "an area's longitude must be from -180 to 180, not %.9g", degrees(lon));
    return true;
}

static bool check_box(const msi_recipient *to, sc_error *err)
{
    if (!check_point(to->box.south, to->box.west, err) ||
        !check_point(to->box.north, to->box.east, err))
        return false;
    if (to->box.south >= to->box.north)
        return error_set(err, ERROR_INVALID, "area",
                         "an area's south edge (%.9g) must be south of its north edge (%.9g)",
                         degrees(to->box.south), degrees(to->box.north));
    if (to->box.west == to->box.east || to->box.west - to->box.east == 2 * MAX_LON)
        return error_set(err, ERROR_INVALID, "area",
                         "the area has no width; for every longitude give west -180 and east 180");
    return true;
}

static bool check_circle(const msi_recipient *to, sc_error *err)
{
    if (!check_point(to->circle.lat, to->circle.lon, err))
        return false;
    if (to->circle.radius < 1 || to->circle.radius > MAX_RADIUS)
        return error_set(err, ERROR_INVALID, "area",
                         "an area's radius must be from 0.01 to %d nautical miles",
                         MAX_RADIUS / MSI_UNITS_PER_NM);
    return true;
}

static bool same_recipient(const msi_recipient *a, const msi_recipient *b)
{
    if (a->kind != b->kind)
        return false;
    if (a->kind == MSI_TO_BOX)
        return memcmp(&a->box, &b->box, sizeof a->box) == 0;
    if (a->kind == MSI_TO_CIRCLE)
        return memcmp(&a->circle, &b->circle, sizeof a->circle) == 0;
    return a->mmsi == b->mmsi;
}

bool msi_address_add(msi_address *address, msi_recipient recipient, sc_error *err)
{
    bool valid = recipient.kind == MSI_TO_BOX ? check_box(&recipient, err)
                 : recipient.kind == MSI_TO_CIRCLE
                     ? check_circle(&recipient, err)
                     : check_identity(recipient.kind, recipient.mmsi, err);
    if (!valid)
        return false;
    for (size_t i = 0; i < address->count; i++)
        if (same_recipient(&address->recipients[i], &recipient))
            return true;
    if (address->count == MSI_MAX_RECIPIENTS)
        return error_set(err, ERROR_INVALID, FIELDS[recipient.kind],
                         "at most %d ships, groups and areas can be given in all",
                         MSI_MAX_RECIPIENTS);
    address->recipients[address->count++] = recipient;
    return true;
}

/* How far east of `west` a longitude lies, from 0 up to a full turn. */
static long eastward(long west, long lon)
{
    return (lon - west + 4L * MAX_LON) % (2L * MAX_LON);
}

static bool box_contains(const msi_recipient *to, const msi_ship *ship)
{
    long lat = lround(ship->lat * MSI_UNITS_PER_DEGREE);
    long lon = lround(ship->lon * MSI_UNITS_PER_DEGREE);
    long width = to->box.east - to->box.west;
    if (width < 0)
        width += 2L * MAX_LON;
    bool at_pole = labs(lat) == MAX_LAT;
    return lat >= to->box.south && lat <= to->box.north &&
           (at_pole || eastward(to->box.west, lon) <= width);
}

/* By the great circle, on a sphere where a minute of arc is a nautical mile. */
static bool circle_contains(const msi_recipient *to, const msi_ship *ship)
{
    const double radian = M_PI / 180;
    double lat = degrees(to->circle.lat);
    double north = sin((ship->lat - lat) * radian / 2);
    double east = sin((ship->lon - degrees(to->circle.lon)) * radian / 2);
    double haversine = north * north + cos(lat * radian) * cos(ship->lat * radian) * east * east;
    double miles = 2 * asin(sqrt(fmin(haversine, 1))) / radian * NM_PER_DEGREE;
    return round(miles * MSI_UNITS_PER_NM) <= to->circle.radius;
}

static bool in_group(const msi_ship *ship, uint32_t group)
{
    for (size_t i = 0; i < ship->group_count; i++)
        if (ship->groups[i] == group)
            return true;
    return false;
}

static bool may_include(const msi_recipient *to, const msi_ship *ship)
{
    if (to->kind == MSI_TO_SHIP)
        return !ship->mmsi || ship->mmsi == to->mmsi;
    if (to->kind == MSI_TO_GROUP)
        return !ship->knows_groups || in_group(ship, to->mmsi);
    if (!ship->knows_position)
        return true;
    return to->kind == MSI_TO_BOX ? box_contains(to, ship) : circle_contains(to, ship);
}

bool msi_address_matches(const msi_address *address, const msi_ship *ship)
{
    for (size_t i = 0; i < address->count; i++)
        if (may_include(&address->recipients[i], ship))
            return true;
    return address->count == 0;
}
