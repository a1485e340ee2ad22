#include "proto/vdes/link_id.h"

#include "common/util/mem.h"

/* Table 2, from the row of the ID's top bit. */
static const uint32_t GENERATOR[] = {0x82E9E996, 0x41D5D555, 0x23B33333,
                                     0x130F8F0F, 0x087F00FF, 0x04007FFF};
static const uint32_t SCRAMBLER = 0xC2E28E4F;

uint32_t vdes_link_id_word(int id)
{
    uint32_t word = SCRAMBLER;
    for (size_t row = 0; row < COUNT_OF(GENERATOR); row++)
        if (id & (32 >> row))
            word ^= GENERATOR[row];
    return word;
}
