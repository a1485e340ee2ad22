/* Transforms between one symbol's carriers and taps, which are evenly spaced delays, at least two
 * to each delay that the bandwidth can resolve. Tap t is stored at fft_bin(t, size). */
#pragma once

#include "common/dsp/fft.h"
#include "proto/navdat/phy/layout.h"

enum {
    NAVDAT_MAX_TAPS = 512
};

typedef struct {
    int edge;
    int size;    /* taps in all */
    int reach;   /* taps on each side of the strongest path where echoes are looked for */
    double step; /* samples from one tap to the next */
    fft *to_taps;
    fft *to_carriers;
} navdat_delay;

/* Prepares the transforms for a layout. */
void navdat_delay_init(navdat_delay *delay, const navdat_cell_map *layout);

/* The correlation of `carriers` with a path at each tap. Valid until the next call. */
const float complex *navdat_delay_taps(navdat_delay *delay, const float complex *carriers);

/* The response on each carrier of paths with the gains in `taps`. */
void navdat_delay_carriers(navdat_delay *delay, const float complex *taps, float complex *carriers);

/* Frees what navdat_delay_init allocated. */
void navdat_delay_release(navdat_delay *delay);
