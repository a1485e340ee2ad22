/* The values that define the air interface. docs/navdat-physical-layer.md explains each. */
#pragma once

#include "common/fec/ldpc.h"
#include "proto/navdat/mode.h"

enum {
    NAVDAT_BANDWIDTHS = 4,
    NAVDAT_RATES = 2,
    NAVDAT_SYMBOLS = 15, /* in a frame, the sync symbol included */
    NAVDAT_SYMBOL_SAMPLES = NAVDAT_FRAME_SAMPLES / NAVDAT_SYMBOLS,
    NAVDAT_MAX_CARRIERS = 229,
    NAVDAT_MAX_CELLS = NAVDAT_SYMBOLS * NAVDAT_MAX_CARRIERS,
    NAVDAT_MAX_CODEWORDS = 3,
    NAVDAT_MAX_CODED_BITS = NAVDAT_MAX_CODEWORDS * 5120,
    NAVDAT_MAX_STAGGER = 4,
};

/* What depends on the bandwidth. */
typedef struct {
    int edge;                        /* the carriers run from -edge to edge */
    int pilots;                      /* in each symbol after the sync symbol */
    int stagger[NAVDAT_MAX_STAGGER]; /* the lowest pilot's carrier in symbols 1, 2, ... */
    int cell_stride;                 /* scatters the streams over the free cells */
    int mis_cells;
    const ldpc_code *codes[NAVDAT_RATES];
    double pass_hz, stop_hz; /* of the transmit filter */
} navdat_band;

typedef struct {
    int useful; /* samples of a symbol after its guard interval; the size of the transform */
    int guard;
    int ramp; /* samples over which a frame rises from zero, and falls back */
    int pilot_spacing;
    int stagger_period;
    navdat_band bands[NAVDAT_BANDWIDTHS];
} navdat_profile;

extern const navdat_profile NAVDAT_EDITION_1;

/* The bits in one cell. */
static inline int navdat_qam_bits(navdat_qam qam)
{
    return 2 * ((int)qam + 1);
}
