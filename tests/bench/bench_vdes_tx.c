/* The speed of the VDES transmitter, from payload to samples, with every slot in use. */
#include <stdio.h>
#include <time.h>

#include "common/util/mem.h"
#include "common/util/rng.h"
#include "proto/vdes/modulator.h"
#include "proto/vdes/slot.h"

static void time_link(int id, double sample_rate)
{
    const vdes_link *link = vdes_link_find(id, NULL);
    vdes_modulator *modulator = vdes_modulator_create(link, sample_rate, NULL);
    float complex *samples = mem_alloc(vdes_modulator_capacity(modulator), sizeof *samples);
    uint8_t payload[VDES_MAX_PAYLOAD_BYTES];
    size_t size = vdes_link_payload_bytes(link);
    rng random = {1};
    clock_t start = clock();
    for (int slot = 0; slot < VDES_SLOTS_PER_FRAME; slot += link->slots) {
        rng_fill(&random, payload, size);
        vdes_modulator_execute(modulator, payload, size, slot, samples, NULL);
    }
    printf("VDES transmitter, link %d at %.0f kHz: %.0f times real time\n", id, sample_rate / 1e3,
           60.0 * CLOCKS_PER_SEC / (double)(clock() - start));
    free(samples);
    vdes_modulator_destroy(modulator);
}

int main(void)
{
    time_link(5, 48000);
    time_link(11, 96000);
    time_link(19, 384000);
    return 0;
}
