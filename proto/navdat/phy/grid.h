/* The received cells of one frame. */
#pragma once

#include "common/dsp/fft.h"
#include "proto/navdat/phy/layout.h"

/* Where a frame lies in time and frequency. */
typedef struct {
    double start; /* its first sample, by the strongest path */
    double offset_hz;
    double stretch;          /* it is 1 + stretch times as long as it should be */
    double stretch_variance; /* how well that is known */
    double window;           /* the delay after the strongest path that the guard is centred on */
} navdat_lock;

typedef struct {
    const navdat_cell_map *layout;
    float complex cells[NAVDAT_MAX_CELLS]; /* scaled to a weighted mean power of 1 */
    float weight[NAVDAT_MAX_CELLS];        /* the usual noise power over this cell's; at most 1 */
} navdat_grid;

/* Demodulates the symbols of the frame at `lock`, with impulses blanked and the offsets taken out.
 * `forward` is a transform of the profile's useful length. */
void navdat_grid_fill(navdat_grid *grid, fft *forward, const float complex *samples,
                      const navdat_lock *lock);

/* Sets the weights from each cell's error power: symbols and carriers that are clearly noisier
 * than the rest count for less. */
void navdat_grid_weigh(navdat_grid *grid, const float *error_power);
