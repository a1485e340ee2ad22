/* The packets of the data stream (M.2010-1 Annex 4, 5.1). */
#pragma once

#include "proto/navdat/mode.h"

enum {
    NAVDAT_PACKET_OVERHEAD = 6, /* the header and the CRC */
    NAVDAT_PADDING_PACKET_ID = 1023,
};

typedef struct {
    uint16_t id; /* 10 bits */
    bool toggle;
    bool first; /* of its data unit */
    bool last;
    const uint8_t *data; /* the useful bytes */
    size_t size;
} navdat_packet;

/* Writes a packet without padding and returns its length, size + NAVDAT_PACKET_OVERHEAD. */
size_t navdat_packet_encode(const navdat_packet *packet, uint8_t *out);

/* Fills the `size` bytes that end a frame: with a padding packet, or zeros where none fits. */
void navdat_packet_pad(uint8_t *out, size_t size);

/* Whether the rest of a frame is the zeros that stand where no padding packet fits. */
bool navdat_packet_is_fill(const uint8_t *bytes, size_t size);

/* Reads the packet at the start of `bytes` and returns its length, or 0 if there is no good one.
 * `packet` then points into `bytes`. */
size_t navdat_packet_decode(const uint8_t *bytes, size_t size, navdat_packet *packet);
