#include "common/fec/prbs.h"

void prbs_scramble(uint32_t taps, uint8_t *bits, size_t count)
{
    uint32_t history = UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        uint32_t output = __builtin_parity(history & taps);
        history = history << 1 | output;
        bits[i] ^= output;
    }
}
