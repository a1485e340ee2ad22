/* The messages of M.2092-1 Annex 4, Table 33, and the packets that hold them (4.6). */
#pragma once

#include "proto/vdes/traffic.h"

enum {
    VDE_MEDIA_ACCESS = 0,
    VDE_ALLOCATION = 4,
    VDE_ACK = 13,
    VDE_START = 74,
    VDE_CONTINUATION = 75,
    VDE_END = 76,
    VDE_PADDING = 81,
    VDE_REQUEST = 90,
    VDE_SHORT_ACKED = 92,
    VDE_SHORT = 93,
};

/* Table 36, field 10. */
enum {
    VDE_ACM_KEEP,
    VDE_ACM_FASTER,
    VDE_ACM_SLOWER,
    VDE_ACM_DELIVERED,
};

enum {
    VDE_SESSION_FRAGMENTS = 14,
    VDE_MASKS = 3,
    VDE_FRAGMENT_HEADER_BYTES = 15,
    VDE_NO_ACK_WANTED = 255, /* as a retransmission number */
    VDE_MAX_MESSAGES = 32,   /* in a packet */
};

/* Any message. Those fields that its table lacks are 0. */
typedef struct {
    uint32_t type;
    uint32_t source, destination; /* in message 90, of this hop */
    uint32_t origin, target;      /* in message 90, the two ends */
    uint32_t session, priority, capabilities;
    uint32_t interval, short_limit, status;
    uint32_t data_channel, signalling_channel, link, delay, cqi;
    uint32_t masks[VDE_MASKS], acm, power;
    uint32_t retransmission;
    uint32_t count, place; /* fragments in the session; in message 75, which one, from 1 */
    uint32_t number, more;
    const uint8_t *payload; /* in messages 20 to 22, all that follows the source */
    size_t size;
    const uint8_t *bytes; /* once read: the whole message */
    size_t length;
} vde_message;

typedef enum {
    VDE_PACKET_GOOD,
    VDE_PACKET_MALFORMED,
    VDE_PACKET_CUT,
} vde_packet_verdict;

/* The size of a message of that type, without any payload. */
size_t vde_message_header_bytes(unsigned type);

/* The bytes still free in a packet on its link. */
size_t vde_packet_room(const vdes_packet *packet);

/* Adds a message to a packet; false if there is no room for it. */
bool vde_packet_add(vdes_packet *packet, const vde_message *message);

/* Fills the rest of a packet with message 81. */
void vde_packet_pad(vdes_packet *packet);

/* Reads a packet's messages, which then point into it. Padding is message 81 or final zeros. */
vde_packet_verdict vde_packet_read(const vdes_packet *packet, vde_message out[VDE_MAX_MESSAGES],
                                   size_t *count);

/* Which of its session's fragments a message is, from 0. */
unsigned vde_fragment_index(const vde_message *fragment);

/* Reads a number of 1 to 8 bytes, the most significant first (4.5). */
static inline uint64_t vde_number_get(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

/* Writes one. */
static inline void vde_number_put(uint8_t *bytes, size_t size, uint64_t value)
{
    for (; size; value >>= 8)
        bytes[--size] = (uint8_t)value;
}
