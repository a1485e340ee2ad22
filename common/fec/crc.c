#include "common/fec/crc.h"

/* Shifts `count` bits out of a register that is aligned to the top of its 32 bits. */
static uint32_t divide(uint32_t remainder, uint32_t polynomial, unsigned count)
{
    for (; count; count--)
        remainder = remainder << 1 ^ (remainder >> 31 ? polynomial : 0);
    return remainder;
}

uint32_t crc_bits(crc_model model, const uint8_t *bytes, size_t bit_count)
{
    unsigned unused = 32 - model.width;
    uint32_t polynomial = model.polynomial << unused;
    uint32_t remainder = model.preset << unused;
    for (; bit_count >= 8; bit_count -= 8)
        remainder = divide(remainder ^ (uint32_t)*bytes++ << 24, polynomial, 8);
    if (bit_count) {
        uint32_t last = (uint32_t)(*bytes >> (8 - bit_count)) << (32 - bit_count);
        remainder = divide(remainder ^ last, polynomial, (unsigned)bit_count);
    }
    return remainder >> unused ^ model.final_xor;
}

uint8_t crc8_drm(const void *data, size_t size)
{
    return (uint8_t)crc_bits(CRC8_DRM, data, 8 * size);
}

/* X^16 + X^12 + X^5 + 1 has so few terms that a whole byte is divided in three shifts. */
uint16_t crc16_drm(const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint16_t remainder = 0xFFFF;
    for (size_t i = 0; i < size; i++) {
        unsigned quotient = (remainder >> 8) ^ bytes[i];
        quotient ^= quotient >> 4;
        remainder = (uint16_t)(remainder << 8 ^ quotient << 12 ^ quotient << 5 ^ quotient);
    }
    return (uint16_t)~remainder;
}

uint32_t crc32_mpeg2(const void *data, size_t size)
{
    return crc_bits(CRC32_MPEG2, data, 8 * size);
}

void crc16_drm_append(uint8_t *bytes, size_t size)
{
    uint16_t check = crc16_drm(bytes, size);
    bytes[size] = (uint8_t)(check >> 8);
    bytes[size + 1] = (uint8_t)check;
}

bool crc16_drm_holds(const uint8_t *bytes, size_t size)
{
    return crc16_drm(bytes, size - 2) == (bytes[size - 2] << 8 | bytes[size - 1]);
}
