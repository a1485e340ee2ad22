/* Tables 40, 43 and 44. */
#include <string.h>

#include "common/util/bits.h"
#include "proto/vdes/ter/board.h"

enum {
    HEADER_BYTES = VDE_BOARD_MESSAGE_BYTES - VDE_BOARD_FRAGMENT_BYTES
};

size_t vde_board_fragment_count(size_t size)
{
    return (size + VDE_BOARD_FRAGMENT_BYTES - 1) / VDE_BOARD_FRAGMENT_BYTES;
}

size_t vde_board_fragment(const vde_board_edition *edition, uint32_t source, size_t index,
                          uint8_t out[VDE_BOARD_MESSAGE_BYTES])
{
    size_t count = vde_board_fragment_count(edition->size), at = 0;
    size_t offset = index * VDE_BOARD_FRAGMENT_BYTES;
    bool last = index + 1 == count;
    size_t size = last ? edition->size - offset : VDE_BOARD_FRAGMENT_BYTES;
    unsigned later_type = last ? VDE_BOARD_END : VDE_BOARD_CONTINUATION;
    memset(out, 0, HEADER_BYTES);
    bits_put(out, &at, 8, index ? later_type : VDE_BOARD_START);
    bits_put(out, &at, 16, HEADER_BYTES + size);
    bits_put(out, &at, 32, source);
    bits_put(out, &at, 8, edition->station_id);
    bits_put(out, &at, 16, edition->version);
    bits_put(out, &at, 8, index ? index + 1 : count);
    memcpy(out + HEADER_BYTES, edition->payload + offset, size);
    return HEADER_BYTES + size;
}

bool vde_board_peek(const uint8_t *message, size_t size, uint32_t *source, vde_board_edition *out)
{
    if (size <= HEADER_BYTES || message[0] < VDE_BOARD_START || message[0] > VDE_BOARD_END)
        return false;
    size_t at = 8, length = bits_get(message, &at, 16);
    *source = (uint32_t)bits_get(message, &at, 32);
    out->station_id = (uint8_t)bits_get(message, &at, 8);
    out->version = (uint16_t)bits_get(message, &at, 16);
    size_t number = bits_get(message, &at, 8);
    out->payload = message + HEADER_BYTES;
    out->size = length - HEADER_BYTES;
    return length > HEADER_BYTES && length <= size && length <= VDE_BOARD_MESSAGE_BYTES &&
           number >= (message[0] == VDE_BOARD_START ? 1 : 2) &&
           number + (message[0] == VDE_BOARD_CONTINUATION) <= VDE_BOARD_MAX_FRAGMENTS;
}

/* Closes the gaps that short fragments leave, and returns the size. */
static size_t close_up(vde_board_assembly *self)
{
    size_t size = 0;
    for (size_t i = 0; i < self->count; size += self->sizes[i++])
        memmove(self->payload + size, self->payload + i * VDE_BOARD_FRAGMENT_BYTES, self->sizes[i]);
    return size;
}

vde_board_progress vde_board_assemble(vde_board_assembly *self, const uint8_t *message, size_t size,
                                      vde_board_edition *out)
{
    uint32_t source;
    vde_board_edition part;
    if (!vde_board_peek(message, size, &source, &part))
        return VDE_BOARD_MALFORMED;
    if (source != self->source || part.station_id != self->station_id ||
        part.version != self->version)
        *self = (vde_board_assembly){
            .source = source, .station_id = part.station_id, .version = part.version};
    uint8_t number = message[HEADER_BYTES - 1];
    size_t index = message[0] == VDE_BOARD_START ? 0 : (size_t)number - 1;
    if (index == 0)
        self->count = number;
    else if (self->count &&
             (message[0] == VDE_BOARD_END ? number != self->count : number >= self->count))
        return VDE_BOARD_MALFORMED;
    memcpy(self->payload + index * VDE_BOARD_FRAGMENT_BYTES, part.payload, part.size);
    self->sizes[index] = (uint8_t)part.size;
    if (!self->count || memchr(self->sizes, 0, self->count))
        return VDE_BOARD_PARTIAL;
    *out = (vde_board_edition){self->station_id, self->version, self->payload, close_up(self)};
    self->count = 0;
    memset(self->sizes, 0, sizeof self->sizes);
    return VDE_BOARD_WHOLE;
}
