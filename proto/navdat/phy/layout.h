/* Which cell of a frame carries what, at one bandwidth (M.2010-1 Annex 3, 1.6; Annex 4, 1 and 2).
 *
 * Arrays of cells run symbol by symbol, each from the lowest carrier: carrier k of symbol s is at
 * s * carriers + edge + k. */
#pragma once

#include <complex.h>

#include "proto/navdat/phy/profile.h"

typedef enum {
    NAVDAT_STREAM_MIS,
    NAVDAT_STREAM_TIS,
    NAVDAT_STREAM_DATA,
    NAVDAT_STREAMS,
} navdat_stream;

typedef struct {
    const navdat_profile *profile;
    const navdat_band *band;
    navdat_bandwidth bandwidth;
    int edge;
    int carriers;
    int cells;
    int8_t pilot[NAVDAT_MAX_CELLS];           /* +1 or -1 in sync and pilot cells, otherwise 0 */
    int first[NAVDAT_STREAMS + 1];            /* where each stream starts in `order` */
    uint16_t order[NAVDAT_MAX_CELLS];         /* the streams' cells, in the order they are filled */
    uint8_t whitening[NAVDAT_MAX_CODED_BITS]; /* added to each stream's labels */
} navdat_cell_map;

/* Works out the layout. */
void navdat_cell_map_init(navdat_cell_map *layout, const navdat_profile *profile,
                          navdat_bandwidth bandwidth);

/* The number of cells that a stream has. */
static inline int navdat_cell_map_count(const navdat_cell_map *layout, navdat_stream stream)
{
    return layout->first[stream + 1] - layout->first[stream];
}

/* Those cells, in order. */
static inline const uint16_t *navdat_cell_map_cells(const navdat_cell_map *layout,
                                                    navdat_stream stream)
{
    return layout->order + layout->first[stream];
}

/* Whitens a stream's bits, which are stored one to a byte, and maps them to its cells. */
void navdat_cell_map_map(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                         const uint8_t *bits, float complex *cells);

/* The reverse: a stream's soft bits from equalised cells and the SNR of each. */
void navdat_cell_map_demap(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                           const float complex *cells, const float *snr, float *soft);

/* Like navdat_cell_map_map for soft bits: each cell's expected value and variance. */
void navdat_cell_map_expect(const navdat_cell_map *layout, navdat_stream stream, navdat_qam qam,
                            const float *soft, float complex *cells, float *variance);
