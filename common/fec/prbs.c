#include "common/fec/prbs.h"

void prbs_scramble(uint8_t *bits, size_t count)
{
    unsigned cells = 0x1FF;
    for (size_t i = 0; i < count; i++) {
        unsigned output = (cells >> 8 ^ cells >> 4) & 1;
        cells = cells << 1 | output;
        bits[i] ^= output;
    }
}
