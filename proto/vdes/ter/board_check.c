/* What would keep a bulletin board from working, at this station. */
#include "proto/vdes/ter/board_draft.h"

#define FAULT(faults, field, ...) \
    json_array_append_new(        \
        faults, json_pack("{s:s, s:o}", "field", field, "text", json_sprintf(__VA_ARGS__)))

/* 4.13: the pattern must end with the frame. A session takes a TDMA frame (4.17), so a pattern
 * with data must be the same in each. */
static void check_pattern(const vde_run *runs, size_t count, const char *leg, int tdma,
                          json_t *faults)
{
    int period = 0, once = 0;
    bool carries_sessions = false;
    for (size_t i = 0; i < count; i++) {
        period += runs[i].repeat;
        once += !runs[i].repeat;
        carries_sessions |= runs[i].function == VDE_DC || runs[i].function == VDE_DSCH;
    }
    if (period && (VDE_HEXSLOTS - once) % period)
        FAULT(faults, "tdma",
              "TDMA channel %d of the %s leg: a pattern of %d slots does not fit the frame's %d",
              tdma, leg, period, VDE_HEXSLOTS - once);
    else if (carries_sessions && (once || !period || VDE_TDMA_FRAME_HEXSLOTS % period))
        FAULT(faults, "tdma",
              "TDMA channel %d of the %s leg: a pattern with DC or DSCH must repeat in each TDMA "
              "frame of %d slots",
              tdma, leg, VDE_TDMA_FRAME_HEXSLOTS);
}

static void check_channels(const vde_layout *layout, json_t *faults)
{
    bool seen[VDE_LEGS] = {0};
    const vde_run *runs = layout->runs;
    for (size_t p = 0; p < layout->physical_count; p++) {
        const vde_physical *channel = &layout->physical[p];
        int leg = vde_physical_leg(channel);
        if (leg < 0)
            FAULT(faults, "channels",
                  "this station's radio has no channel %d of %d kHz, only %d and %d of 100 kHz",
                  channel->frequency, 25 << channel->bandwidth, VDE_LOWER_FREQUENCY,
                  VDE_UPPER_FREQUENCY);
        else if (seen[leg])
            FAULT(faults, "channels", "the %s leg is defined twice", vde_leg_name(leg));
        for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; runs += channel->run_counts[tdma++])
            if (leg >= 0)
                check_pattern(runs, channel->run_counts[tdma], vde_leg_name(leg), tdma, faults);
        if (leg >= 0)
            seen[leg] = true;
    }
}

static void check_signalling(const vde_draft *draft, json_t *faults)
{
    const vde_slot_map *map = &draft->board.map;
    bool has_random_access = false, has_announcements = false;
    for (int number = 0; number < VDE_MAX_RUNS; number++) {
        vde_logical each = map->logical[number];
        has_random_access |= each.function == VDE_RAC && map->legs[each.leg].ships_transmit;
        has_announcements |= each.function == VDE_ASC;
        if (each.function != VDE_DC)
            continue;
        int leg = draft->duplex ? !each.leg : each.leg;
        if (vde_slot_map_signalling(map, (uint8_t)number, leg) == VDE_NO_CHANNEL)
            FAULT(faults, "tdma",
                  "TDMA channel %d of the %s leg: data channel %d has no signalling; a DSCH on the "
                  "%s leg must follow it in the TDMA frame",
                  each.tdma, vde_leg_name(each.leg), number, vde_leg_name(leg));
    }
    if (!has_random_access)
        FAULT(faults, "tdma", "there is no RAC on a leg on which ships may transmit");
    if (!has_announcements)
        FAULT(faults, "tdma", "there is no ASC, on which the station answers ships");
}

/* The BBSC slots that the station has in a frame, on the leg that has most. */
static size_t count_board_slots(const vde_slot_map *map, uint32_t board_frames)
{
    size_t counts[VDE_LEGS] = {0};
    for (int leg = 0; leg < VDE_LEGS; leg++)
        for (int slot = 0; slot < VDE_HEXSLOTS * VDE_TDMA_CHANNELS; slot++)
            counts[leg] += (board_frames >> slot / VDE_TDMA_FRAME_SLOTS & 1) &&
                           vde_slot_map_function(map, leg, slot) == VDE_BBSC;
    return counts[0] > counts[1] ? counts[0] : counts[1];
}

void vde_draft_check(const vde_draft *draft, uint32_t board_frames, json_t *faults)
{
    check_channels(&draft->board.layout, faults);
    check_signalling(draft, faults);
    size_t size = vde_board_size(&draft->board), fragments = vde_board_fragment_count(size);
    size_t slots = count_board_slots(&draft->board.map, board_frames);
    if (size > VDE_BOARD_MAX_BYTES)
        FAULT(faults, "channels", "the board has %zu bytes, but its %d fragments hold %d", size,
              VDE_BOARD_MAX_FRAGMENTS, VDE_BOARD_MAX_BYTES);
    if (fragments > slots)
        FAULT(faults, "tdma",
              "the board takes %zu BBSC slots, but this station has %zu a minute on one leg",
              fragments, slots);
}
