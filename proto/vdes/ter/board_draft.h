/* A bulletin board as an operator writes it: its JSON form, and what is wrong with it. */
#pragma once

#include <jansson.h>

#include "proto/vdes/ter/board.h"

enum {
    VDE_TDMA_FRAMES = 25,
    VDE_SHORTEST_LIFETIME = 60, /* minutes */
    VDE_LONGEST_LIFETIME = 45 * 24 * 60,
};

typedef struct {
    vde_board board; /* without its start */
    uint8_t station_id;
    bool duplex;
    bool renew;
    int64_t starts_at; /* an instant, or 0 for as soon as can be */
} vde_draft;

/* The default maps for a week, 50 nautical miles each way from a position in degrees. */
void vde_draft_default(vde_draft *out, double lat, double lon);

/* Applies the members of an object. `draft` is spoilt if that fails. */
bool vde_draft_change(vde_draft *draft, const json_t *changes, sc_error *err);

/* All its members. */
json_t *vde_draft_to_json(const vde_draft *draft);

/* Adds each fault to an array, as {field, text}. Bit n of `board_frames` is set if the station may
 * send its board in the TDMA frames numbered n. */
void vde_draft_check(const vde_draft *draft, uint32_t board_frames, json_t *faults);

/* Reads {north, south, west, east} in degrees, to a tenth of a minute. */
bool vde_area_from_json(const json_t *json, vde_area *out, sc_error *err);

/* Writes that form. */
json_t *vde_area_to_json(const vde_area *area);

/* "BBSC", "RAC", "ASC", "DC", "DSCH" or "RC"; NULL for VDE_UNUSED. */
const char *vde_function_name(vde_function function);

/* "lower" or "upper". */
const char *vde_leg_name(int leg);
