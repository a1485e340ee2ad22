#include "proto/vdes/sim/air.h"

#include "common/util/mem.h"

/* The CQI at about the thresholds of M.2092-1 Annex 2, Table 8. The slower links always pass. */
static const int LEAST_CQI[VDES_LINK_IDS] = {[18] = 72, [19] = 81};

void vde_air_init(vde_air *self, size_t stations, double loss, int cqi, uint64_t seed)
{
    *self = (vde_air){.random = {seed}, .loss = loss, .cqi = cqi};
    self->sent = mem_alloc(stations, sizeof *self->sent);
}

void vde_air_free(vde_air *self)
{
    free(self->sent);
}

void vde_air_send(vde_air *self, size_t station, const vdes_packet *packet)
{
    vde_air_cell *cell = &self->cells[packet->slot % VDE_AIR_SLOTS][packet->carrier];
    cell->senders = cell->slot == packet->slot ? cell->senders + 1 : 1;
    cell->slot = packet->slot;
    cell->sender = station;
    cell->packet = *packet;
    cell->packet.cqi = self->cqi;
    self->sent[station][packet->slot % VDE_AIR_SLOTS] = packet->slot;
    self->bursts++;
    self->collisions += cell->senders == 2;
}

const vdes_packet *vde_air_packet(const vde_air *self, int64_t slot, vdes_carrier leg)
{
    const vde_air_cell *cell = &self->cells[slot % VDE_AIR_SLOTS][leg];
    bool alone = cell->slot == slot && cell->senders == 1;
    return alone && cell->packet.cqi >= LEAST_CQI[cell->packet.link] ? &cell->packet : NULL;
}

bool vde_air_reaches(vde_air *self, size_t station, const vdes_packet *packet)
{
    size_t row = (size_t)packet->slot % VDE_AIR_SLOTS;
    bool deaf = station ? self->sent[station][row] == packet->slot
                        : self->cells[row][packet->carrier].sender == 0;
    return !deaf && rng_uniform(&self->random) >= self->loss;
}
