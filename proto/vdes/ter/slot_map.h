/* Physical channels, their logical channels (M.2092-1 Annex 4, Tables 45 and 46), and the slot map
 * that follows from them (4.13, 4.14).
 *
 * Logical channels are numbered in the order of their definitions, through all physical channels.
 * Within a TDMA channel, the definitions of a BBSC, RAC or ASC share one number for each function:
 * no other reading gives the numbers of Figure 26, where RAC and ASC alternate. */
#pragma once

#include "proto/vdes/ter/allocator.h"

enum {
    VDE_LEGS = 2, /* VDES_LOWER and VDES_UPPER */
    VDE_TDMA_CHANNELS = 6,
    VDE_TDMA_FRAME_HEXSLOTS = 15,
    VDE_TDMA_FRAME_SLOTS = 90,
    VDE_HEXSLOTS = 375, /* in a frame */
    VDE_MAX_PHYSICAL = 8,
    VDE_MAX_RUNS = 128,     /* on a board; fewer than 100 fit its fragments */
    VDE_MAX_TDMA_RUNS = 63, /* in one TDMA channel */
    VDE_LOWER_FREQUENCY = 1284,
    VDE_UPPER_FREQUENCY = 2284,
    VDE_BANDWIDTH_100 = 2,
};

typedef enum {
    VDE_BBSC,
    VDE_RAC,
    VDE_ASC,
    VDE_DC,
    VDE_DSCH,
    VDE_RANGING,
    VDE_UNUSED, /* a slot that no definition covers */
} vde_function;

/* One definition: a run of slots of a TDMA channel. */
typedef struct {
    uint8_t function;
    uint16_t repeat; /* its slots; 0 is one slot, in the pattern's first pass only */
} vde_run;

typedef struct {
    uint8_t number;
    uint16_t frequency; /* as M.1084 numbers it */
    uint8_t bandwidth;  /* 0, 1, 2: 25, 50, 100 kHz */
    bool ships_transmit;
    uint16_t selection_interval; /* hexslots; 0 for the default */
    uint8_t short_message_limit;
    uint8_t run_counts[VDE_TDMA_CHANNELS];
} vde_physical;

/* What a board defines. The runs are in order of physical channel, then of TDMA channel. */
typedef struct {
    uint8_t physical_count;
    vde_physical physical[VDE_MAX_PHYSICAL];
    vde_run runs[VDE_MAX_RUNS];
} vde_layout;

typedef struct {
    uint8_t function; /* VDE_UNUSED if there is no such channel on either leg */
    uint8_t leg;
    uint8_t tdma;
} vde_logical;

typedef struct {
    uint8_t channels[VDE_LEGS][VDE_HEXSLOTS * VDE_TDMA_CHANNELS];
    vde_logical logical[VDE_MAX_RUNS];
    vde_physical legs[VDE_LEGS]; /* all zeros for a leg that is not defined */
} vde_slot_map;

/* The layout of Figures 23 to 26. */
void vde_layout_default(vde_layout *out);

/* The runs of a physical channel, all six TDMA channels together. */
size_t vde_physical_run_count(const vde_physical *channel);

/* The leg that a physical channel is, or -1 if it is neither of the two of 100 kHz. */
int vde_physical_leg(const vde_physical *channel);

/* Works out the map. Physical channels that are no leg, or a leg again, only use up numbers. */
void vde_slot_map_build(vde_slot_map *map, const vde_layout *layout);

/* The logical channel of a slot (not negative) on a leg, or VDE_NO_CHANNEL. */
static inline uint8_t vde_slot_map_channel(const vde_slot_map *map, vdes_carrier leg, int64_t slot)
{
    return map->channels[leg][(uint64_t)slot % sizeof map->channels[0]];
}

/* What and where a logical channel is; any number may be asked for. */
static inline vde_logical vde_slot_map_logical(const vde_slot_map *map, uint8_t channel)
{
    return channel < VDE_MAX_RUNS ? map->logical[channel] : (vde_logical){VDE_UNUSED, 0, 0};
}

/* The function of a slot on a leg. */
static inline vde_function vde_slot_map_function(const vde_slot_map *map, vdes_carrier leg,
                                                 int64_t slot)
{
    return (vde_function)vde_slot_map_logical(map, vde_slot_map_channel(map, leg, slot)).function;
}

/* The first DSCH on a leg that follows a data channel in the first TDMA frame, or VDE_NO_CHANNEL.
 */
uint8_t vde_slot_map_signalling(const vde_slot_map *map, uint8_t data, vdes_carrier leg);

/* Lists the pairs that can be granted (4.17), and returns how many. Data goes to ships on the upper
 * leg and comes from them on the lower; in simplex, a leg that alone has pairs carries both. */
size_t vde_slot_map_pairs(const vde_slot_map *map, bool duplex, vde_allocatable out[VDE_MAX_PAIRS]);
