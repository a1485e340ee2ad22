#include "proto/vdes/ter/board.h"

#include <math.h>
#include <string.h>

#include "common/util/bits.h"
#include "proto/vdes/slot.h"

enum {
    HEAD_BYTES = 8, /* up to the number of physical channels */
    TAIL_BYTES = 1 + 9 + ECDSA_SIGNATURE_BYTES,
    PHYSICAL_BITS = 76, /* up to the first run */
    RUN_BITS = 12,
    MINUTES_TO_2000 = 946684800 / 60,
    HALF_TURN = 180 * VDE_AREA_PER_DEGREE,
    POLE = 90 * VDE_AREA_PER_DEGREE,
};

void vde_board_default(vde_board *out)
{
    memset(out, 0, sizeof *out);
    out->frame_hexslots = VDE_TDMA_FRAME_HEXSLOTS;
    out->area.east = out->area.west = 181 * VDE_AREA_PER_DEGREE;
    out->area.north = out->area.south = 91 * VDE_AREA_PER_DEGREE;
    vde_layout_default(&out->layout);
    vde_slot_map_build(&out->map, &out->layout);
}

size_t vde_board_size(const vde_board *board)
{
    size_t size = HEAD_BYTES + TAIL_BYTES;
    for (size_t p = 0; p < board->layout.physical_count; p++)
        size +=
            (PHYSICAL_BITS + RUN_BITS * vde_physical_run_count(&board->layout.physical[p]) + 7) / 8;
    return size;
}

/* Tables 45 and 46. Returns the runs that follow this channel's. */
static const vde_run *put_physical(uint8_t *out, size_t *at, const vde_physical *channel,
                                   const vde_run *runs)
{
    bits_put(out, at, 8, channel->number);
    bits_put(out, at, 12, channel->frequency);
    bits_put(out, at, 1, 0);
    bits_put(out, at, 2, channel->bandwidth);
    bits_put(out, at, 1, channel->ships_transmit);
    bits_put(out, at, 9, channel->selection_interval);
    bits_put(out, at, 7, channel->short_message_limit);
    for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; tdma++)
        bits_put(out, at, 6, channel->run_counts[tdma]);
    for (size_t left = vde_physical_run_count(channel); left; left--, runs++) {
        bits_put(out, at, 3, runs->function);
        bits_put(out, at, 9, runs->repeat);
    }
    *at += *at % 8;
    return runs;
}

size_t vde_board_encode(const vde_board *board, uint8_t out[VDE_BOARD_MAX_BYTES])
{
    size_t size = vde_board_size(board), at = 0;
    if (size > VDE_BOARD_MAX_BYTES)
        return 0;
    memset(out, 0, size);
    bits_put(out, &at, 32, board->start);
    bits_put(out, &at, 16, board->lifetime);
    bits_put(out, &at, 8, board->frame_hexslots);
    bits_put(out, &at, 8, board->layout.physical_count);
    const vde_run *runs = board->layout.runs;
    for (size_t p = 0; p < board->layout.physical_count; p++)
        runs = put_physical(out, &at, &board->layout.physical[p], runs);
    bits_put(out, &at, 8, 0);
    bits_put(out, &at, 18, (uint64_t)board->area.east);
    bits_put(out, &at, 17, (uint64_t)board->area.north);
    bits_put(out, &at, 18, (uint64_t)board->area.west);
    bits_put(out, &at, 17, (uint64_t)board->area.south);
    return size;
}

static bool malformed(sc_error *err, const char *what)
{
    return error_set(err, ERROR_INVALID, NULL, "the bulletin board %s", what);
}

/* `end` is the bit at which the definitions must have ended. */
static bool get_physical(const uint8_t *in, size_t *at, size_t end, vde_physical *channel,
                         vde_run *runs, sc_error *err)
{
    if (*at + PHYSICAL_BITS > end)
        return malformed(err, "ends within a physical channel");
    channel->number = (uint8_t)bits_get(in, at, 8);
    channel->frequency = (uint16_t)bits_get(in, at, 12);
    *at += 1;
    channel->bandwidth = (uint8_t)bits_get(in, at, 2);
    channel->ships_transmit = bits_get(in, at, 1);
    channel->selection_interval = (uint16_t)bits_get(in, at, 9);
    channel->short_message_limit = (uint8_t)bits_get(in, at, 7);
    for (int tdma = 0; tdma < VDE_TDMA_CHANNELS; tdma++)
        channel->run_counts[tdma] = (uint8_t)bits_get(in, at, 6);
    size_t count = vde_physical_run_count(channel);
    if (*at + count * RUN_BITS > end)
        return malformed(err, "ends within its logical channels");
    if (channel->bandwidth > VDE_BANDWIDTH_100)
        return malformed(err, "has an unknown bandwidth");
    for (size_t i = 0; i < count; i++) {
        runs[i].function = (uint8_t)bits_get(in, at, 3);
        runs[i].repeat = (uint16_t)bits_get(in, at, 9);
        if (runs[i].function > VDE_RANGING)
            return malformed(err, "has an unknown slot function");
    }
    *at += *at % 8;
    return true;
}

static int32_t get_signed(const uint8_t *in, size_t *at, unsigned width)
{
    int32_t value = (int32_t)bits_get(in, at, width);
    return value >> (width - 1) ? value - (1 << width) : value;
}

_Static_assert(VDE_BOARD_MAX_BYTES - HEAD_BYTES - TAIL_BYTES <= VDE_MAX_RUNS * RUN_BITS / 8,
               "a payload cannot hold more runs than a layout");

bool vde_board_decode(const uint8_t *payload, size_t size, vde_board *out, sc_error *err)
{
    if (size < HEAD_BYTES + TAIL_BYTES || size > VDE_BOARD_MAX_BYTES)
        return malformed(err, "is too short or too long");
    memset(out, 0, sizeof *out);
    size_t at = 0, end = 8 * (size - TAIL_BYTES);
    out->start = (uint32_t)bits_get(payload, &at, 32);
    out->lifetime = (uint16_t)bits_get(payload, &at, 16);
    out->frame_hexslots = (uint8_t)bits_get(payload, &at, 8);
    out->layout.physical_count = (uint8_t)bits_get(payload, &at, 8);
    if (out->frame_hexslots != VDE_TDMA_FRAME_HEXSLOTS)
        return malformed(err, "has a TDMA frame of other than 15 hexslots");
    if (out->layout.physical_count > VDE_MAX_PHYSICAL)
        return malformed(err, "has more than 8 physical channels");
    vde_run *runs = out->layout.runs;
    for (size_t p = 0; p < out->layout.physical_count; p++) {
        if (!get_physical(payload, &at, end, &out->layout.physical[p], runs, err))
            return false;
        runs += vde_physical_run_count(&out->layout.physical[p]);
    }
    if (at != end)
        return malformed(err, "is longer than its definitions");
    at += 8;
    out->area.east = get_signed(payload, &at, 18);
    out->area.north = get_signed(payload, &at, 17);
    out->area.west = get_signed(payload, &at, 18);
    out->area.south = get_signed(payload, &at, 17);
    vde_slot_map_build(&out->map, &out->layout);
    return true;
}

void vde_board_sign(uint8_t *payload, size_t size, const ecdsa_key *key)
{
    uint8_t digest[SHA256_BYTES];
    sha256(payload, size - ECDSA_SIGNATURE_BYTES, digest);
    ecdsa_sign(key, digest, payload + size - ECDSA_SIGNATURE_BYTES);
}

bool vde_board_verify(const uint8_t *payload, size_t size, const uint8_t point[ECDSA_POINT_BYTES])
{
    if (size <= ECDSA_SIGNATURE_BYTES)
        return false;
    uint8_t digest[SHA256_BYTES];
    sha256(payload, size - ECDSA_SIGNATURE_BYTES, digest);
    return ecdsa_verify(point, digest, payload + size - ECDSA_SIGNATURE_BYTES);
}

int64_t vde_board_first_slot(const vde_board *board)
{
    return ((int64_t)board->start / 60 + MINUTES_TO_2000 + 1) * VDES_SLOTS_PER_FRAME;
}

int64_t vde_board_end_slot(const vde_board *board)
{
    return vde_board_first_slot(board) + ((int64_t)board->lifetime - 1) * VDES_SLOTS_PER_FRAME;
}

bool vde_board_is_valid(const vde_board *board, int64_t slot)
{
    return slot >= vde_board_first_slot(board) && slot < vde_board_end_slot(board);
}

uint32_t vde_board_start_for(int64_t slot)
{
    int64_t minute = slot / VDES_SLOTS_PER_FRAME - MINUTES_TO_2000 - 1;
    return minute > 0 ? (uint32_t)(minute * 60) : 0;
}

static bool is_available(const vde_area *area)
{
    return area->north <= POLE && area->south <= POLE && area->east <= HALF_TURN &&
           area->west <= HALF_TURN;
}

/* How far east of the area's western edge a longitude is. */
static double eastward(const vde_area *area, double longitude)
{
    double offset = fmod(longitude - area->west, 2 * HALF_TURN);
    return offset < 0 ? offset + 2 * HALF_TURN : offset;
}

static int32_t width_of(const vde_area *area)
{
    return area->east - area->west + (area->east < area->west ? 2 * HALF_TURN : 0);
}

bool vde_area_contains(const vde_area *area, double lat, double lon)
{
    double y = lat * VDE_AREA_PER_DEGREE;
    return is_available(area) && y >= area->south && y <= area->north &&
           eastward(area, lon * VDE_AREA_PER_DEGREE) <= width_of(area);
}

bool vde_area_overlaps(const vde_area *a, const vde_area *b)
{
    return is_available(a) && is_available(b) && a->south < b->north && b->south < a->north &&
           (eastward(a, b->west) < width_of(a) || eastward(b, a->west) < width_of(b));
}
