/* The terrestrial bulletin board (M.2092-1 Annex 4, 4.9.7 to 4.9.9, 4.13 and 4.15). */
#pragma once

#include "common/util/ecdsa.h"
#include "proto/vdes/ter/slot_map.h"

enum {
    VDE_BOARD_START = 20, /* message types */
    VDE_BOARD_CONTINUATION = 21,
    VDE_BOARD_END = 22,
    VDE_BOARD_LINK = 11,          /* 4.8.1 */
    VDE_BOARD_MESSAGE_BYTES = 50, /* all that a burst of that link holds */
    VDE_BOARD_FRAGMENT_BYTES = 39,
    VDE_BOARD_MAX_FRAGMENTS = 6,
    VDE_BOARD_MAX_BYTES = VDE_BOARD_MAX_FRAGMENTS * VDE_BOARD_FRAGMENT_BYTES,
    VDE_AREA_PER_DEGREE = 600,
};

/* Table 42, in tenths of a minute. If `west` is above `east`, it crosses the 180th meridian. */
typedef struct {
    int32_t east, north, west, south;
} vde_area;

typedef struct {
    uint32_t start;    /* seconds since 2000 */
    uint16_t lifetime; /* minutes */
    uint8_t frame_hexslots;
    vde_area area;
    vde_layout layout;
    vde_slot_map map; /* follows from the layout */
} vde_board;

/* The default maps, with no service area and no time of validity. */
void vde_board_default(vde_board *out);

/* The size of its payload, which may be more than can be sent. */
size_t vde_board_size(const vde_board *board);

/* Writes Table 41 with zeros for the signature, and returns its size; 0 if it is too long. */
size_t vde_board_encode(const vde_board *board, uint8_t out[VDE_BOARD_MAX_BYTES]);

/* Reads Table 41 and builds the map. `out` is spoilt if it fails. */
bool vde_board_decode(const uint8_t *payload, size_t size, vde_board *out, sc_error *err);

/* Fills a payload's last 64 bytes with r and s, over the SHA-256 of all before them. */
void vde_board_sign(uint8_t *payload, size_t size, const ecdsa_key *key);

/* Whether that key signed the payload. */
bool vde_board_verify(const uint8_t *payload, size_t size, const uint8_t point[ECDSA_POINT_BYTES]);

/* Its first slot: it is used from the frame after the one in which it starts (4.13). */
int64_t vde_board_first_slot(const vde_board *board);

/* The first slot after its lifetime, which is counted from the frame in which it starts. */
int64_t vde_board_end_slot(const vde_board *board);

/* Whether a slot is between those two. */
bool vde_board_is_valid(const vde_board *board, int64_t slot);

/* The `start` of a board that is first used in the frame that holds `slot`. */
uint32_t vde_board_start_for(int64_t slot);

/* Whether a position in degrees is in the area or on its edge. */
bool vde_area_contains(const vde_area *area, double lat, double lon);

/* Whether two areas share more than an edge. */
bool vde_area_overlaps(const vde_area *a, const vde_area *b);

/* ---- Messages 20 to 22. Fragments are numbered from 1. ---- */

/* How many messages a payload takes. */
size_t vde_board_fragment_count(size_t size);

/* Writes the message with that index, from 0, and returns its size. */
size_t vde_board_fragment(const vde_board_edition *edition, uint32_t source, size_t index,
                          uint8_t out[VDE_BOARD_MESSAGE_BYTES]);

/* Puts one board together, from fragments in any order and of any repetition. Start from {0}. A
 * fragment of another source, station or version starts it afresh. */
typedef struct {
    uint32_t source;
    uint8_t station_id;
    uint16_t version;
    uint8_t count; /* 0 until the first fragment has come */
    uint8_t sizes[VDE_BOARD_MAX_FRAGMENTS];
    uint8_t payload[VDE_BOARD_MAX_BYTES];
} vde_board_assembly;

typedef enum {
    VDE_BOARD_MALFORMED,
    VDE_BOARD_PARTIAL,
    VDE_BOARD_WHOLE,
} vde_board_progress;

/* Reads whose fragment a message is, so that one assembly can be kept for each; false if it is
 * malformed. `out` then points to the fragment's own part of the payload. */
bool vde_board_peek(const uint8_t *message, size_t size, uint32_t *source, vde_board_edition *out);

/* Takes a message, from its type on; bytes past its length are ignored. When the board is whole,
 * `out` points into the assembly until the next call, which starts afresh. */
vde_board_progress vde_board_assemble(vde_board_assembly *self, const uint8_t *message, size_t size,
                                      vde_board_edition *out);
