/* Fine synchronisation of one frame, from its sync symbol and pilots (M.2010-1 Annex 3, 1.6). */
#pragma once

#include "proto/navdat/phy/delay.h"
#include "proto/navdat/phy/grid.h"

typedef struct navdat_aligner navdat_aligner;

/* Makes an aligner for a layout, which must outlive it. */
navdat_aligner *navdat_aligner_create(const navdat_cell_map *layout);

/* Moves a rough `lock` onto the strongest path, by at most 1.5 guard intervals, and fills `grid`
 * there. The lock's stretch and its variance are what is believed beforehand. False if the pilots
 * show no frame. `forward` is as for navdat_grid_fill. */
bool navdat_aligner_execute(navdat_aligner *aligner, navdat_grid *grid, fft *forward,
                            const float complex *samples, navdat_lock *lock);

/* Releases an aligner; NULL is allowed. */
void navdat_aligner_destroy(navdat_aligner *aligner);
