/* The modulation and transmitter information streams (M.2010-1 Annex 4, sections 3 and 4). */
#pragma once

#include "proto/navdat/frame.h"
#include "proto/navdat/phy/layout.h"

typedef struct navdat_signalling navdat_signalling;

/* Makes the coder of both streams, for every bandwidth. */
navdat_signalling *navdat_signalling_create(void);

/* Fills the MIS and TIS cells from the frame's mode, `tis_qam` and `tis`. */
void navdat_signalling_encode(const navdat_signalling *signalling, const navdat_cell_map *layout,
                              const navdat_frame *frame, float complex *cells);

/* The reverse, from equalised cells and the SNR of each. False, with `frame` unchanged, unless
 * the streams fit the cells well, pass the CRC and agree with each other and with the layout. */
bool navdat_signalling_decode(const navdat_signalling *signalling, const navdat_cell_map *layout,
                              const float complex *cells, const float *snr, navdat_frame *frame);

/* Releases the coder; NULL is allowed. */
void navdat_signalling_destroy(navdat_signalling *signalling);
