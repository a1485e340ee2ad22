/* Cyclic redundancy checks, most significant bit first. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    unsigned width;      /* 1 to 32 */
    uint32_t polynomial; /* without its highest term */
    uint32_t preset;
    uint32_t final_xor;
} crc_model;

#define CRC8_DRM ((crc_model){8, 0x1D, 0xFF, 0xFF})
#define CRC16_DRM ((crc_model){16, 0x1021, 0xFFFF, 0xFFFF})
#define CRC32_MPEG2 ((crc_model){32, 0x04C11DB7, 0xFFFFFFFF, 0})

/* The check over the first `bit_count` bits of `bytes`; bit 0 is the top bit of byte 0. */
uint32_t crc_bits(crc_model model, const uint8_t *bytes, size_t bit_count);

/* The same checks over whole bytes. "123456789" gives 4B, D64E and 0376E6E7. */
uint8_t crc8_drm(const void *data, size_t size);
uint16_t crc16_drm(const void *data, size_t size);
uint32_t crc32_mpeg2(const void *data, size_t size);

/* Writes crc16_drm of `size` bytes after them, high byte first. */
void crc16_drm_append(uint8_t *bytes, size_t size);

/* Whether `size` bytes, at least two, end with the check that crc16_drm_append writes. */
bool crc16_drm_holds(const uint8_t *bytes, size_t size);
