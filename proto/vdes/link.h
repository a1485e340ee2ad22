/* The link table of M.2092-1 Annex 2 (Tables 4, 7 and 8): all that a link ID says about a burst.
 *
 * From the start of its first slot, a burst is: ramp-up, sync word, link ID, data, ramp-down and
 * guard. Symbols are numbered from the first of the sync word. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/util/error.h"

enum {
    VDES_LINK_IDS = 64,
    VDES_SYNC_SYMBOLS = 27,
    VDES_LINK_ID_SYMBOLS = 16,
    VDES_HEADER_SYMBOLS = VDES_SYNC_SYMBOLS + VDES_LINK_ID_SYMBOLS,
    VDES_CRC_BITS = 32,
    /* The most that any link in the table has. */
    VDES_MAX_SYMBOLS = 1920,
    VDES_MAX_CHANNEL_BITS = 7508,
    VDES_MAX_PAYLOAD_BYTES = 698,
};

typedef enum {
    VDES_ASM,
    VDES_TER25,
    VDES_TER50,
    VDES_TER100,
    VDES_CHANNEL_KINDS,
} vdes_channel_kind;

typedef enum {
    VDES_BPSK,
    VDES_QPSK, /* pi/4-QPSK */
    VDES_8PSK,
    VDES_16QAM,
} vdes_modulation;

/* Table 1. */
typedef enum {
    VDES_SYNC_TERRESTRIAL,
    VDES_SYNC_SATELLITE,
} vdes_sync;

/* What the links of one kind of channel share. */
typedef struct {
    vdes_channel_kind kind;
    const char *name; /* asm, ter25, ter50 or ter100 */
    double bandwidth_hz;
    double symbol_rate;
    double roll_off;
    size_t ramp_symbols; /* at each end */
} vdes_channel;

/* A row of Table 4: the turbo code of one block of k1 * k2 bits. */
typedef struct {
    unsigned k1, k2;
    uint8_t primes[8];
    const char *puncture; /* a row of Table 5 */
    const char *tail;     /* a row of Table 6, or NULL if no tail is sent */
} vdes_code;

typedef struct {
    int id;
    int slots;
    const vdes_channel *channel;
    vdes_sync sync;
    vdes_modulation modulation; /* of the data */
    size_t data_symbols;
    size_t block_bits;     /* the payload and its CRC */
    const vdes_code *code; /* NULL for an uncoded link */
} vdes_link;

/* The channel of that kind. */
const vdes_channel *vdes_channel_get(vdes_channel_kind kind);

/* The channel with that name, or NULL. */
const vdes_channel *vdes_channel_find(const char *name);

/* The link with that ID; or NULL, with the reason in `err`, which may be NULL. */
const vdes_link *vdes_link_find(int id, sc_error *err);

/* The row of Table 4 for a link ID, satellite and reserved ones included; or NULL. */
const vdes_code *vdes_code_find(int id);

/* Whether a payload of `size` bytes fits. The error gives the limit. */
bool vdes_link_check_payload(const vdes_link *link, size_t size, sc_error *err);

/* The silence after the ramp-down, in symbols. */
size_t vdes_link_guard_symbols(const vdes_link *link);

/* The bits that one symbol carries. */
static inline size_t vdes_modulation_bits(vdes_modulation modulation)
{
    return (size_t)modulation + 1;
}

/* The whole bytes before the CRC. Link 12 has four bits more, which are sent as zeros. */
static inline size_t vdes_link_payload_bytes(const vdes_link *link)
{
    return (link->block_bits - VDES_CRC_BITS) / 8;
}

/* The bits in the data symbols: the coded block, its tail and the padding. */
static inline size_t vdes_link_channel_bits(const vdes_link *link)
{
    return link->data_symbols * vdes_modulation_bits(link->modulation);
}

/* The symbols between the ramps: sync word, link ID and data. */
static inline size_t vdes_link_symbols(const vdes_link *link)
{
    return VDES_HEADER_SYMBOLS + link->data_symbols;
}
