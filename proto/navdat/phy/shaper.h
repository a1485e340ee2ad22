/* Makes a frame of plain OFDM fit to transmit: filters it to the spectrum mask (M.2010-1 Annex 3,
 * 1.8), limits its crest factor, and ramps its ends to zero. */
#pragma once

#include "proto/navdat/phy/layout.h"

typedef struct navdat_shaper navdat_shaper;

/* Makes a shaper for every bandwidth. */
navdat_shaper *navdat_shaper_create(void);

/* Shapes one frame in place. */
void navdat_shaper_execute(navdat_shaper *shaper, const navdat_cell_map *layout,
                           float complex samples[NAVDAT_FRAME_SAMPLES]);

/* Releases a shaper; NULL is allowed. */
void navdat_shaper_destroy(navdat_shaper *shaper);
