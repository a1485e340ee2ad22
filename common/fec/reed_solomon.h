/* Shortened Reed-Solomon codes over GF(128) with x^7 + x^3 + 1, seen as binary codes.
 *
 * The generator's roots are a^1 to a^(n-k), where a is x. A codeword is the data symbols and then
 * the parity symbols, highest power first, each as 7 bits from the top. Bits are stored one to a
 * byte. To decode with soft bits, see osd.h. */
#pragma once

#include <stdint.h>

enum {
    REED_SOLOMON_SYMBOL_BITS = 7
};

typedef struct reed_solomon reed_solomon;

/* Makes RS(length, data_symbols), for 0 < data_symbols < length <= 127. */
reed_solomon *reed_solomon_create(int length, int data_symbols);

/* Encodes 7 * data_symbols bits into 7 * length bits. */
void reed_solomon_encode(const reed_solomon *code, const uint8_t *data, uint8_t *codeword);

/* Releases a code; NULL is allowed. */
void reed_solomon_destroy(reed_solomon *code);
