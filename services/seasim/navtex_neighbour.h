/* Another NAVTEX station, with the letter X, 15 dB weaker than ours at 1 kW and 4 Hz higher. It
 * sends invented messages without a pause, for trying out the watch and listening before sending.
 */
#pragma once

#include "services/seasim/ether.h"

typedef struct navtex_neighbour navtex_neighbour;

/* Makes one. */
navtex_neighbour *navtex_neighbour_create(void);

/* Puts it on the air for the channel's next block, which is a whole number of bits long. After a
 * block without it, it starts again with phasing and a new message. Its bursts have no ticket. */
void navtex_neighbour_transmit(navtex_neighbour *self, ether *air, int64_t block_ns);

/* Releases it; NULL is allowed. */
void navtex_neighbour_destroy(navtex_neighbour *self);
