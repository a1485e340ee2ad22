/* Receives one frame whose bandwidth and rough place are given. */
#pragma once

#include "proto/navdat/demodulator.h"
#include "proto/navdat/phy/grid.h"

typedef struct navdat_receiver navdat_receiver;

/* Makes a receiver for a layout, which must outlive it. */
navdat_receiver *navdat_receiver_create(const navdat_cell_map *layout);

/* Refines `lock` and fills `reception`, with `start_sample` as an index into `samples`. False if no
 * frame is there. It reads up to 2.5 guard intervals beyond each end of the frame at `lock`. */
bool navdat_receiver_execute(navdat_receiver *receiver, const float complex *samples,
                             navdat_lock *lock, navdat_reception *reception);

/* Releases a receiver; NULL is allowed. */
void navdat_receiver_destroy(navdat_receiver *receiver);
