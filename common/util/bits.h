/* Bit fields in a byte array, most significant bit first. Bit 0 is the top bit of byte 0. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Reads `width` bits (at most 64) at `*position` and moves past them. */
static inline uint64_t bits_get(const uint8_t *bytes, size_t *position, unsigned width)
{
    uint64_t value = 0;
    for (; width; width--, (*position)++)
        value = value << 1 | ((bytes[*position / 8] >> (7 - *position % 8)) & 1);
    return value;
}

/* Writes the low `width` bits (at most 64) of `value` at `*position` and moves past them. */
static inline void bits_put(uint8_t *bytes, size_t *position, unsigned width, uint64_t value)
{
    for (; width; width--, (*position)++) {
        unsigned shift = 7 - *position % 8;
        uint8_t *byte = &bytes[*position / 8];
        *byte = (uint8_t)((*byte & ~(1u << shift)) | ((value >> (width - 1)) & 1) << shift);
    }
}
