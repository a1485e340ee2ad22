/* Another NAVDAT station on the same channel, 15 dB weaker than ours at 1 kW. It sends frames of
 * padding without a pause, for trying out listening before transmitting. */
#pragma once

#include "services/seasim/ether.h"

typedef struct neighbour neighbour;

/* Makes one. */
neighbour *neighbour_create(void);

/* Keeps it on the air through the channel's next block. Its bursts have no ticket. */
void neighbour_transmit(neighbour *self, ether *air);

/* Releases it; NULL is allowed. */
void neighbour_destroy(neighbour *self);
