/* Segments and data groups (M.2010-1 Annex 5). A file's header and its body are each cut into
 * segments of one size, the last of each perhaps shorter, and each segment makes one group. */
#pragma once

#include "proto/navdat/packet.h"

enum {
    NAVDAT_GROUP_OVERHEAD = 9,
    NAVDAT_MAX_GROUP_BYTES = NAVDAT_MAX_FRAME_BYTES - NAVDAT_PACKET_OVERHEAD,
    NAVDAT_MAX_SEGMENT_BYTES = NAVDAT_MAX_GROUP_BYTES - NAVDAT_GROUP_OVERHEAD,
};

/* How a built file is cut. Store it with the file: it holds for every repeat, in any mode. */
typedef struct {
    uint16_t transport_id;
    uint16_t tag; /* from the file's hash; tells apart files that share a transport id */
    uint32_t header_size;
    uint32_t body_size;
    uint32_t segment_size;
} navdat_layout;

/* A part of a built file's byte string. */
typedef struct {
    size_t offset;
    size_t size;
} navdat_span;

/* A received group. */
typedef struct {
    uint16_t transport_id;
    uint16_t tag;
    bool body;       /* a segment of the body, not of the header */
    bool last;       /* the last segment of that part */
    uint32_t number; /* within that part, from 0 */
    const uint8_t *segment;
    size_t size;
} navdat_group;

/* The segment size whose groups fill whole frames of `mode`: one frame, except in the five
 * slowest modes. */
uint32_t navdat_group_segment_size(navdat_mode mode);

/* How many groups the file has; at least 1. */
uint32_t navdat_group_count(const navdat_layout *layout);

/* Where group `index` lies in the byte string. Indexes run in the best order for sending: the
 * header, the body's last segment (which can share the header's frame), then the rest. */
navdat_span navdat_group_span(const navdat_layout *layout, uint32_t index);

/* Encodes group `index` from the bytes of its span, and returns the group's size. */
size_t navdat_group_encode(const navdat_layout *layout, uint32_t index, const uint8_t *segment,
                           uint8_t out[NAVDAT_MAX_GROUP_BYTES]);

/* Reads a group, which then points into `bytes`. False if it is damaged or of an unknown type. */
bool navdat_group_decode(const uint8_t *bytes, size_t size, navdat_group *group);

/* The transport id and tag of an encoded group, as one number. */
uint32_t navdat_group_file_id(const uint8_t *bytes);
