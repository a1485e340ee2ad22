#include "proto/vdes/ter/slot_map.h"

#include <string.h>

enum {
    DEFAULT_BOARD_SLOTS = 3,
    DEFAULT_SHORT_MESSAGES = 127, /* the recommendation gives no default, so the most there is */
};

static vde_run *add_data_channels(vde_run *run)
{
    for (int tdma = 1; tdma < VDE_TDMA_CHANNELS; tdma++) {
        *run++ = (vde_run){VDE_DC, VDE_TDMA_FRAME_HEXSLOTS - 1};
        *run++ = (vde_run){VDE_DSCH, 1};
    }
    return run;
}

void vde_layout_default(vde_layout *out)
{
    memset(out, 0, sizeof *out);
    out->physical_count = VDE_LEGS;
    for (int leg = 0; leg < VDE_LEGS; leg++)
        out->physical[leg] = (vde_physical){
            .number = (uint8_t)leg,
            .frequency = leg == VDES_LOWER ? VDE_LOWER_FREQUENCY : VDE_UPPER_FREQUENCY,
            .bandwidth = VDE_BANDWIDTH_100,
            .ships_transmit = true,
            .short_message_limit = DEFAULT_SHORT_MESSAGES,
            .run_counts = {leg == VDES_LOWER ? 2 : 13, 2, 2, 2, 2, 2},
        };
    vde_run *run = out->runs;
    *run++ = (vde_run){VDE_BBSC, DEFAULT_BOARD_SLOTS};
    *run++ = (vde_run){VDE_RAC, VDE_TDMA_FRAME_HEXSLOTS - DEFAULT_BOARD_SLOTS};
    run = add_data_channels(run);
    *run++ = (vde_run){VDE_BBSC, DEFAULT_BOARD_SLOTS};
    for (int hexslot = DEFAULT_BOARD_SLOTS; hexslot < VDE_TDMA_FRAME_HEXSLOTS; hexslot++)
        *run++ = (vde_run){hexslot % 2 ? VDE_RAC : VDE_ASC, 1};
    add_data_channels(run);
}

size_t vde_physical_run_count(const vde_physical *channel)
{
    size_t count = 0;
    for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; tdma++)
        count += channel->run_counts[tdma];
    return count;
}

int vde_physical_leg(const vde_physical *channel)
{
    if (channel->bandwidth != VDE_BANDWIDTH_100)
        return -1;
    if (channel->frequency == VDE_LOWER_FREQUENCY)
        return VDES_LOWER;
    return channel->frequency == VDE_UPPER_FREQUENCY ? VDES_UPPER : -1;
}

static void number_runs(const vde_run *runs, size_t count, uint8_t *next, uint8_t *numbers)
{
    uint8_t shared[VDE_DC] = {VDE_NO_CHANNEL, VDE_NO_CHANNEL, VDE_NO_CHANNEL};
    for (size_t i = 0; i < count; i++) {
        uint8_t function = runs[i].function;
        if (function < VDE_DC && shared[function] == VDE_NO_CHANNEL)
            shared[function] = (*next)++;
        numbers[i] = function < VDE_DC ? shared[function] : (*next)++;
    }
}

/* Repeats the runs to the end of the frame (4.13), in every sixth place from `first`. */
static void spread_runs(const vde_run *runs, size_t count, const uint8_t *numbers, uint8_t *first)
{
    size_t hexslot = 0, before;
    do {
        before = hexslot;
        for (size_t i = 0; i < count; i++) {
            size_t slots = runs[i].repeat ? runs[i].repeat : before == 0;
            for (; slots && hexslot < VDE_HEXSLOTS; slots--)
                first[VDE_TDMA_CHANNELS * hexslot++] = numbers[i];
        }
    } while (hexslot > before);
}

void vde_slot_map_build(vde_slot_map *map, const vde_layout *layout)
{
    memset(map, 0, sizeof *map);
    memset(map->channels, VDE_NO_CHANNEL, sizeof map->channels);
    for (size_t i = 0; i < VDE_MAX_RUNS; i++)
        map->logical[i].function = VDE_UNUSED;
    const vde_run *runs = layout->runs;
    uint8_t next = 0, numbers[VDE_MAX_RUNS];
    for (size_t p = 0; p < layout->physical_count; p++) {
        const vde_physical *channel = &layout->physical[p];
        int leg = vde_physical_leg(channel);
        bool usable = leg >= 0 && !map->legs[leg].frequency;
        if (usable)
            map->legs[leg] = *channel;
        for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; runs += channel->run_counts[tdma++]) {
            size_t count = channel->run_counts[tdma];
            number_runs(runs, count, &next, numbers);
            if (!usable)
                continue;
            spread_runs(runs, count, numbers, &map->channels[leg][tdma]);
            for (size_t i = 0; i < count; i++)
                map->logical[numbers[i]] =
                    (vde_logical){runs[i].function, (uint8_t)leg, (uint8_t)tdma};
        }
    }
}

uint8_t vde_slot_map_signalling(const vde_slot_map *map, uint8_t data, vdes_carrier leg)
{
    vde_logical where = vde_slot_map_logical(map, data);
    uint8_t found = VDE_NO_CHANNEL;
    for (int slot = VDE_TDMA_FRAME_SLOTS - VDE_TDMA_CHANNELS + where.tdma; slot >= 0;
         slot -= VDE_TDMA_CHANNELS) {
        if (vde_slot_map_channel(map, where.leg, slot) == data)
            return found;
        if (vde_slot_map_function(map, leg, slot) == VDE_DSCH)
            found = vde_slot_map_channel(map, leg, slot);
    }
    return VDE_NO_CHANNEL;
}

_Static_assert((int)VDE_MAX_RUNS <= (int)VDE_MAX_PAIRS, "each data channel can have its pair");

/* Adds the pairs with data on one leg and signalling on another, or the same. */
static size_t add_pairs(const vde_slot_map *map, int data_leg, int signalling_leg,
                        vde_allocatable *out, size_t count)
{
    /* A ship sends its data on one, and its acknowledgements on the other. */
    bool to_ship = data_leg == VDES_UPPER;
    if (!map->legs[to_ship ? signalling_leg : data_leg].ships_transmit)
        return count;
    for (size_t d = 0; d < VDE_MAX_RUNS; d++) {
        if (map->logical[d].function != VDE_DC || map->logical[d].leg != data_leg)
            continue;
        uint8_t signalling = vde_slot_map_signalling(map, (uint8_t)d, signalling_leg);
        if (signalling != VDE_NO_CHANNEL)
            out[count++] = (vde_allocatable){(uint8_t)d, signalling, to_ship, !to_ship};
    }
    return count;
}

size_t vde_slot_map_pairs(const vde_slot_map *map, bool duplex, vde_allocatable out[VDE_MAX_PAIRS])
{
    size_t upper = add_pairs(map, VDES_UPPER, duplex ? VDES_LOWER : VDES_UPPER, out, 0);
    size_t count = add_pairs(map, VDES_LOWER, duplex ? VDES_UPPER : VDES_LOWER, out, upper);
    if (!duplex && (upper == 0 || upper == count))
        for (size_t i = 0; i < count; i++)
            out[i].to_ship = out[i].from_ship = true;
    return count;
}
