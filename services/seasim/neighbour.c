#include "services/seasim/neighbour.h"

#include "common/util/mem.h"
#include "proto/navdat/modulator.h"
#include "proto/navdat/packer.h"

#define POWER_WATTS 31.6

struct neighbour {
    int64_t next_frame;
    float complex samples[NAVDAT_FRAME_SAMPLES];
};

static bool nothing_to_send(void *context, msi_priority lane, navdat_outgoing *group)
{
    (void)context;
    (void)lane;
    (void)group;
    return false;
}

neighbour *neighbour_create(void)
{
    navdat_frame frame = {.mode = {NAVDAT_BANDWIDTH_10, NAVDAT_QAM_4, NAVDAT_RATE_1_2},
                          .tis.transmitter_id = NAVDAT_MAX_TRANSMITTER_ID};
    navdat_packer *packer = navdat_packer_create(nothing_to_send, NULL);
    navdat_manifest manifest;
    navdat_packer_execute(packer, frame.mode, frame.data, &manifest);
    navdat_packer_destroy(packer);
    neighbour *self = mem_alloc(1, sizeof *self);
    navdat_modulator *modulator = navdat_modulator_create();
    navdat_modulator_execute(modulator, &frame, self->samples);
    navdat_modulator_destroy(modulator);
    return self;
}

void neighbour_transmit(neighbour *self, ether *air)
{
    int64_t now = ether_time(air);
    if (self->next_frame > now && self->next_frame <= now + NAVDAT_FRAME_NS)
        return;
    ether_add(air, now, self->samples, NAVDAT_FRAME_SAMPLES, POWER_WATTS, NULL);
    self->next_frame = now + NAVDAT_FRAME_NS;
}

void neighbour_destroy(neighbour *self)
{
    free(self);
}
