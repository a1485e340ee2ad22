/* Ordered-statistics decoding: soft decoding of any short binary linear code, close to maximum
 * likelihood. It takes the most reliable independent bits as the message, and tries every way of
 * flipping up to two of them. Bits are stored one to a byte; a soft bit is positive for 0. */
#pragma once

#include <stdint.h>

enum {
    OSD_MAX_LENGTH = 256,
    OSD_MAX_ROWS = 128,
};

typedef struct {
    uint64_t words[OSD_MAX_LENGTH / 64];
} osd_word;

/* A generator matrix. Start from (osd_code){.length = n}. */
typedef struct {
    int length;
    int rows;
    osd_word generator[OSD_MAX_ROWS];
} osd_code;

/* Adds a codeword that is independent of those added before. */
void osd_code_add_row(osd_code *code, const uint8_t *codeword);

/* Writes the likeliest codeword found. Returns the share of the soft bits' total size that
 * contradicts it: 0 for a perfect match, and 1 when every soft bit is zero. */
float osd_code_decode(const osd_code *code, const float *soft, uint8_t *codeword);
