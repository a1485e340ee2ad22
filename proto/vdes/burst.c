#include "proto/vdes/burst.h"

#include "proto/vdes/link_id.h"
#include "proto/vdes/mapping.h"

/* Table 1. */
static const char SYNC_WORDS[][VDES_SYNC_SYMBOLS + 1] = {
    [VDES_SYNC_TERRESTRIAL] = "111111001101010000011001010",
    [VDES_SYNC_SATELLITE] = "010001010010010000000110011",
};

/* 1.2.3.3: each bit is sent as both bits of a symbol. */
void vdes_burst_sync(vdes_sync sync, float complex *symbols)
{
    for (size_t n = 0; n < VDES_SYNC_SYMBOLS; n++)
        symbols[n] = vdes_mapping_point(VDES_QPSK, n, SYNC_WORDS[sync][n] == '1' ? 3 : 0);
}

void vdes_burst_link_id(int id, float complex *symbols)
{
    uint32_t word = vdes_link_id_word(id);
    for (size_t n = 0; n < VDES_LINK_ID_SYMBOLS; n++, word <<= 2)
        symbols[n] = vdes_mapping_point(VDES_QPSK, VDES_SYNC_SYMBOLS + n, word >> 30);
}

void vdes_burst_symbols(const vdes_link *link, const uint8_t *bits, float complex *symbols)
{
    vdes_burst_sync(link->sync, symbols);
    vdes_burst_link_id(link->id, symbols + VDES_SYNC_SYMBOLS);
    vdes_mapping_map(link->modulation, VDES_HEADER_SYMBOLS, bits, link->data_symbols,
                     symbols + VDES_HEADER_SYMBOLS);
}
