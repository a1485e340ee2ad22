#include "proto/vdes/link.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/slot.h"

static const vdes_channel CHANNELS[VDES_CHANNEL_KINDS] = {
    {VDES_ASM, "asm", 16000, 9600, 0.35, 4},
    {VDES_TER25, "ter25", 25000, 19200, 0.3, 8},
    {VDES_TER50, "ter50", 50000, 38400, 0.3, 16},
    {VDES_TER100, "ter100", 100000, 76800, 0.3, 32},
};

/* clang-format off */
#define PRIMES {31, 37, 43, 47, 53, 59, 61, 67}

/* Table 4, by link ID. Link 4 is printed as 4 x 240 with tail 8, which fits neither its own length
 * nor Table 7. */
static const vdes_code CODES[] = {
    [4] = {4, 238, {113, 31, 59, 163, 29, 181, 101, 11}, "8", "8a"},
    [5] = {2, 144, {47, 17, 233, 127, 239, 139, 199, 163}, "8", "8b"},
    [6] = {2, 336, {37, 101, 191, 149, 79, 131, 229, 31}, "8", "8b"},
    [7] = {4, 264, {23, 31, 167, 223, 59, 113, 47, 211}, "8", "8b"},
    [8] = {2, 96, PRIMES, "6", "6"},
    [9] = {2, 224, PRIMES, "6", "6"},
    [10] = {2, 352, PRIMES, "6", "6"},
    [11] = {2, 216, {127, 191, 241, 5, 83, 109, 107, 179}, "6", "6a"},
    [12] = {2, 486, PRIMES, "8", "8"},
    [13] = {2, 648, PRIMES, "8", "8"},
    [14] = {2, 448, PRIMES, "6", "6"},
    [15] = {4, 504, PRIMES, "8", "8"},
    [16] = {4, 672, PRIMES, "8", "8"},
    [17] = {6, 312, {211, 61, 227, 239, 181, 79, 73, 193}, "6", "6a"},
    [18] = {4, 1008, PRIMES, "8", "8"},
    [19] = {16, 351, {137, 101, 223, 41, 67, 131, 61, 47}, "8", "8"},
    [20] = {2, 48, {37, 83, 211, 61, 107, 101, 149, 167}, "2", "2a"},
    [21] = {2, 368, {139, 17, 241, 47, 109, 11, 29, 163}, "7a", "7a"},
    [22] = {16, 195, {89, 47, 239, 17, 127, 59, 43, 31}, "7a", "7b"},
    [23] = {4, 1136, PRIMES, "7b", "7b"},
    [24] = {4, 947, {127, 251, 227, 173, 139, 149, 101, 7}, "9", "9"},
    [25] = {12, 398, PRIMES, "6", "6a"},
    [26] = {16, 341, {37, 41, 43, 47, 53, 59, 61, 67}, "2", "2a"},
    [27] = {16, 377, PRIMES, "6", "6b"},
    [28] = {16, 330, PRIMES, "2", "2b"},
    [29] = {16, 347, PRIMES, "2", "2c"},
    [30] = {14, 380, PRIMES, "2", "2c"},
    [31] = {16, 333, {31, 41, 43, 47, 53, 59, 61, 67}, "2", "2d"},
    [32] = {2, 156, {37, 79, 29, 139, 151, 97, 181, 157}, "2", "2e"},
    [33] = {8, 535, {59, 37, 157, 167, 239, 83, 163, 29}, "4", "4a"},
    [34] = {16, 260, {163, 157, 149, 137, 197, 47, 241, 251}, "4", NULL},
};

/* Tables 7 and 8. */
static const vdes_link LINKS[] = {
    /* ID, slots, channel, sync word, modulation, data symbols, block bits, code */
    {1, 1, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 197, 384, NULL},
    {2, 2, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 453, 896, NULL},
    {3, 3, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 709, 1408, NULL},
    {4, 3, &CHANNELS[VDES_ASM], VDES_SYNC_SATELLITE, VDES_QPSK, 640, 952, &CODES[4]},
    {5, 1, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 197, 288, &CODES[5]},
    {6, 2, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 453, 672, &CODES[6]},
    {7, 3, &CHANNELS[VDES_ASM], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 709, 1056, &CODES[7]},
    {11, 1, &CHANNELS[VDES_TER25], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 437, 432, &CODES[11]},
    {12, 1, &CHANNELS[VDES_TER25], VDES_SYNC_TERRESTRIAL, VDES_8PSK, 437, 972, &CODES[12]},
    {13, 1, &CHANNELS[VDES_TER25], VDES_SYNC_TERRESTRIAL, VDES_16QAM, 437, 1296, &CODES[13]},
    {14, 1, &CHANNELS[VDES_TER50], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 917, 896, &CODES[14]},
    {15, 1, &CHANNELS[VDES_TER50], VDES_SYNC_TERRESTRIAL, VDES_8PSK, 917, 2016, &CODES[15]},
    {16, 1, &CHANNELS[VDES_TER50], VDES_SYNC_TERRESTRIAL, VDES_16QAM, 917, 2688, &CODES[16]},
    {17, 1, &CHANNELS[VDES_TER100], VDES_SYNC_TERRESTRIAL, VDES_QPSK, 1877, 1872, &CODES[17]},
    {18, 1, &CHANNELS[VDES_TER100], VDES_SYNC_TERRESTRIAL, VDES_8PSK, 1877, 4032, &CODES[18]},
    {19, 1, &CHANNELS[VDES_TER100], VDES_SYNC_TERRESTRIAL, VDES_16QAM, 1877, 5616, &CODES[19]},
};
/* clang-format on */

/* Why an ID has no row. The first match counts. */
static const struct {
    int first, last;
    const char *reason;
} ABSENT[] = {
    {8, 10, "is reserved for future ASM use"},
    {30, 31, "has no burst format in the recommendation"},
    {20, 34, "is a VDE-SAT link, which this modem does not have"},
    {35, 38, "is reserved for radio navigation"},
};

const vdes_channel *vdes_channel_get(vdes_channel_kind kind)
{
    return &CHANNELS[kind];
}

const vdes_channel *vdes_channel_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(CHANNELS); i++)
        if (strcmp(CHANNELS[i].name, name) == 0)
            return &CHANNELS[i];
    return NULL;
}

static const char *reason_absent(int id)
{
    for (size_t i = 0; i < COUNT_OF(ABSENT); i++)
        if (id >= ABSENT[i].first && id <= ABSENT[i].last)
            return ABSENT[i].reason;
    return "is not defined";
}

const vdes_link *vdes_link_find(int id, sc_error *err)
{
    for (size_t i = 0; i < COUNT_OF(LINKS); i++)
        if (LINKS[i].id == id)
            return &LINKS[i];
    error_fill(err, ERROR_UNPROCESSABLE, "link",
               "link %d %s; the links are 1 to 7 (ASM) and 11 to 19 (VDE-TER)", id,
               reason_absent(id));
    return NULL;
}

const vdes_code *vdes_code_find(int id)
{
    return id >= 0 && (size_t)id < COUNT_OF(CODES) && CODES[id].k1 ? &CODES[id] : NULL;
}

bool vdes_link_check_payload(const vdes_link *link, size_t size, sc_error *err)
{
    size_t limit = vdes_link_payload_bytes(link);
    return size <= limit || error_set(err, ERROR_TOO_LARGE, "payload",
                                      "the payload has %zu bytes, and link %d carries at most %zu",
                                      size, link->id, limit);
}

size_t vdes_link_guard_symbols(const vdes_link *link)
{
    size_t all = (size_t)lround(link->slots * VDES_SLOT_SECONDS * link->channel->symbol_rate);
    return all - vdes_link_symbols(link) - 2 * link->channel->ramp_symbols;
}
