#include "proto/navdat/phy/layout.h"

#include <string.h>

#include "common/dsp/qam.h"
#include "common/fec/prbs.h"

enum {
    SEQUENCE_LENGTH = 255,
    SEQUENCE_CENTRE = 127, /* the element on carrier 0 of the sync symbol */
    PILOT_DECIMATION = 6,
    MAX_LABEL_BITS = 6,
};

/* One m-sequence gives both Table 7 of Annex 4 and Table 3 of Annex 3. */
static void place_pilots(navdat_cell_map *layout)
{
    uint8_t b[SEQUENCE_LENGTH] = {1};
    for (int n = 8; n < SEQUENCE_LENGTH; n++)
        b[n] = b[n - 1] ^ b[n - 3] ^ b[n - 5] ^ b[n - 8];

    int8_t *centre = layout->pilot + layout->edge;
    for (int k = -layout->edge; k <= layout->edge; k++)
        centre[k] = k ? 1 - 2 * b[SEQUENCE_CENTRE + k] : 0;
    for (int s = 1; s < NAVDAT_SYMBOLS; s++) {
        centre += layout->carriers;
        int lowest = layout->band->stagger[(s - 1) % layout->profile->stagger_period];
        for (int j = 0; j < layout->band->pilots; j++)
            centre[lowest + j * layout->profile->pilot_spacing] = 1 - 2 * b[PILOT_DECIMATION * j];
    }
}

static void place_streams(navdat_cell_map *layout)
{
    uint16_t free_cells[NAVDAT_MAX_CELLS];
    int count = 0;
    for (int cell = 0; cell < layout->cells; cell++)
        if (!layout->pilot[cell] && cell % layout->carriers != layout->edge)
            free_cells[count++] = cell;
    for (int i = 0; i < count; i++)
        layout->order[i] = free_cells[i * layout->band->cell_stride % count];

    layout->first[NAVDAT_STREAM_TIS] = layout->band->mis_cells;
    layout->first[NAVDAT_STREAM_DATA] = count - ldpc_code_length(layout->band->codes[0]) / 2;
    layout->first[NAVDAT_STREAMS] = count;
}

void navdat_cell_map_init(navdat_cell_map *layout, const navdat_profile *profile,
                          navdat_bandwidth bandwidth)
{
    memset(layout, 0, sizeof *layout);
    layout->profile = profile;
    layout->band = &profile->bands[bandwidth];
    layout->bandwidth = bandwidth;
    layout->edge = layout->band->edge;
    layout->carriers = 2 * layout->edge + 1;
    layout->cells = NAVDAT_SYMBOLS * layout->carriers;
    place_pilots(layout);
    place_streams(layout);
    /* The 511-bit sequence would repeat across the carriers and could pile up into peaks. */
    prbs_scramble(PRBS_16, layout->whitening, sizeof layout->whitening);
}

void navdat_cell_map_map(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                         const uint8_t *bits, float complex *cells)
{
    const uint16_t *order = navdat_cell_map_cells(layout, stream);
    int width = navdat_qam_bits(qam);
    for (int i = 0; i < navdat_cell_map_count(layout, stream); i++) {
        uint8_t label[MAX_LABEL_BITS];
        for (int b = 0; b < width; b++)
            label[b] = bits[i * width + b] ^ layout->whitening[i * width + b];
        cells[order[i]] = qam_map(width, label);
    }
}

void navdat_cell_map_demap(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                           const float complex *cells, const float *snr, float *soft)
{
    const uint16_t *order = navdat_cell_map_cells(layout, stream);
    int width = navdat_qam_bits(qam), count = navdat_cell_map_count(layout, stream);
    for (int i = 0; i < count; i++)
        qam_demap(width, cells[order[i]], snr[order[i]], soft + i * width);
    for (int i = 0; i < count * width; i++)
        soft[i] *= 1 - 2 * layout->whitening[i];
}

void navdat_cell_map_expect(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                            const float *soft, float complex *cells, float *variance)
{
    const uint16_t *order = navdat_cell_map_cells(layout, stream);
    int width = navdat_qam_bits(qam);
    for (int i = 0; i < navdat_cell_map_count(layout, stream); i++) {
        float label[MAX_LABEL_BITS];
        for (int b = 0; b < width; b++)
            label[b] = soft[i * width + b] * (1 - 2 * layout->whitening[i * width + b]);
        cells[order[i]] = qam_expect(width, label, &variance[order[i]]);
    }
}
