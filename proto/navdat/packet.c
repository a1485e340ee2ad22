#include "proto/navdat/packet.h"

#include <string.h>

#include "common/fec/crc.h"
#include "common/util/bits.h"

enum {
    HEADER_BYTES = 4,
    COUNT_BYTES = 2, /* the number of useful bytes that opens a padded data field */
};

/* Puts the header and the CRC around a data field that is already in place. */
static void enclose(const navdat_packet *packet, bool padded, uint8_t *out, size_t length)
{
    size_t at = 0;
    memset(out, 0, HEADER_BYTES);
    bits_put(out, &at, 12, length);
    bits_put(out, &at, 1, packet->toggle);
    bits_put(out, &at, 1, packet->first);
    bits_put(out, &at, 1, packet->last);
    bits_put(out, &at, 10, packet->id);
    bits_put(out, &at, 1, padded);
    crc16_drm_append(out, length - 2);
}

size_t navdat_packet_encode(const navdat_packet *packet, uint8_t *out)
{
    size_t length = packet->size + NAVDAT_PACKET_OVERHEAD;
    memcpy(out + HEADER_BYTES, packet->data, packet->size);
    enclose(packet, false, out, length);
    return length;
}

void navdat_packet_pad(uint8_t *out, size_t size)
{
    memset(out, 0, size);
    if (size >= NAVDAT_PACKET_OVERHEAD + COUNT_BYTES)
        enclose(&(navdat_packet){.id = NAVDAT_PADDING_PACKET_ID, .first = true, .last = true}, true,
                out, size);
}

bool navdat_packet_is_fill(const uint8_t *bytes, size_t size)
{
    static const uint8_t ZEROS[NAVDAT_PACKET_OVERHEAD + COUNT_BYTES - 1];
    return size <= sizeof ZEROS && memcmp(bytes, ZEROS, size) == 0;
}

size_t navdat_packet_decode(const uint8_t *bytes, size_t size, navdat_packet *packet)
{
    if (size < NAVDAT_PACKET_OVERHEAD)
        return 0;
    size_t at = 0;
    size_t length = bits_get(bytes, &at, 12);
    if (length < NAVDAT_PACKET_OVERHEAD || length > size || !crc16_drm_holds(bytes, length))
        return 0;
    packet->toggle = bits_get(bytes, &at, 1);
    packet->first = bits_get(bytes, &at, 1);
    packet->last = bits_get(bytes, &at, 1);
    packet->id = (uint16_t)bits_get(bytes, &at, 10);
    bool padded = bits_get(bytes, &at, 1);
    packet->data = bytes + HEADER_BYTES;
    packet->size = length - NAVDAT_PACKET_OVERHEAD;
    if (!padded)
        return length;
    size_t useful = (size_t)packet->data[0] << 8 | packet->data[1];
    if (COUNT_BYTES + useful > packet->size)
        return 0;
    packet->data += COUNT_BYTES;
    packet->size = useful;
    return length;
}
