/* The symbols of a burst (M.2092-1 Annex 2, 1.2.3), without its ramps. */
#pragma once

#include <complex.h>

#include "proto/vdes/link.h"

/* The VDES_SYNC_SYMBOLS of a sync word. */
void vdes_burst_sync(vdes_sync sync, float complex *symbols);

/* The VDES_LINK_ID_SYMBOLS that follow it, for any ID from 0 to 63. */
void vdes_burst_link_id(int id, float complex *symbols);

/* All vdes_link_symbols of a burst, from the channel bits that vdes_coder_encode gives. */
void vdes_burst_symbols(const vdes_link *link, const uint8_t *bits, float complex *symbols);
