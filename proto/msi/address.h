/* Whom a message is for: all ships, or any of some ships, groups and areas
 * (M.2010-1 Annex 1, section 2; identities as in M.585). */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    MSI_MAX_RECIPIENTS = 16,
    MSI_MAX_SHIP_GROUPS = 16,
    MSI_UNITS_PER_DEGREE = 10000, /* north and east are positive */
    MSI_UNITS_PER_NM = 100,
};

typedef enum {
    MSI_TO_SHIP,
    MSI_TO_GROUP,
    MSI_TO_BOX,
    MSI_TO_CIRCLE,
} msi_recipient_kind;

typedef struct {
    msi_recipient_kind kind;
    union {
        uint32_t mmsi; /* of a ship or a group */
        struct {
            int32_t south, west, north, east; /* west > east crosses the 180th meridian */
        } box;
        struct {
            int32_t lat, lon, radius;
        } circle;
    };
} msi_recipient;

/* {0} is all ships. */
typedef struct {
    size_t count;
    msi_recipient recipients[MSI_MAX_RECIPIENTS];
} msi_address;

/* What a receiver knows of its ship. {0} knows nothing and takes everything. */
typedef struct {
    uint32_t mmsi; /* 0 when unknown */
    bool knows_groups;
    size_t group_count;
    uint32_t groups[MSI_MAX_SHIP_GROUPS];
    bool knows_position;
    double lat, lon; /* degrees */
} msi_ship;

/* Checks a recipient and adds it, unless it is there already. */
bool msi_address_add(msi_address *address, msi_recipient recipient, sc_error *err);

/* Reads users' text; each part may be NULL or empty. `mmsi` and `group` are comma lists. `area`
 * is "S,W,N,E" or "LAT,LON,RADIUS_NM" in degrees, several separated by '|' or ';'. The error's
 * field is "mmsi", "group" or "area". */
bool msi_address_parse(const char *mmsi, const char *group, const char *area, msi_address *address,
                       sc_error *err);

/* {"mmsi":["232001234"],"group":["023200001"],"area":[{"south","west","north","east"},
 * {"lat","lon","radius_nm"}]}. All three lists are always present. */
json_t *msi_address_to_json(const msi_address *address);

/* Reads that form. NULL, null and missing lists are empty; an identity may also be a number and
 * an area may also be text. */
bool msi_address_from_json(const json_t *json, msi_address *address, sc_error *err);

/* Reads one MMSI, a comma list of groups (or "none") and "LAT,LON"; each may be NULL or empty.
 * The error's field is "mmsi", "group" or "position". */
bool msi_ship_parse(const char *mmsi, const char *groups, const char *position, msi_ship *ship,
                    sc_error *err);

/* Whether the ship should keep a message. A recipient is ruled out only by what the ship knows:
 * without a position it keeps every area's messages, and likewise for its MMSI and its groups.
 * An area includes its edge. */
bool msi_address_matches(const msi_address *address, const msi_ship *ship);
