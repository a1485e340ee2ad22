#include "proto/nbdp/framer.h"

#include <string.h>

void nbdp_framer_execute(nbdp_framer *self, float odds, nbdp_pair pairs[2])
{
    if (self->bits == 0)
        for (int i = 0; i < NBDP_COPY_DISTANCE; i++)
            nbdp_copy_read(self->odds, self->copies[i]);
    memmove(self->odds, self->odds + 1, sizeof self->odds - sizeof *self->odds);
    self->odds[NBDP_SIGNAL_BITS - 1] = odds;
    nbdp_copy latest[2], *earlier = self->copies[self->bits++ % NBDP_COPY_DISTANCE];
    nbdp_copy_read(self->odds, latest);
    for (int inverted = 0; inverted < 2; inverted++) {
        nbdp_pair_combine(&earlier[inverted], &latest[inverted], &pairs[inverted]);
        earlier[inverted] = latest[inverted];
    }
}
