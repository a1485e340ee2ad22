#include "proto/navdat/modulator.h"

#include <math.h>
#include <string.h>

#include "common/dsp/fft.h"
#include "common/util/mem.h"
#include "proto/navdat/phy/payload.h"
#include "proto/navdat/phy/shaper.h"
#include "proto/navdat/phy/signalling.h"

struct navdat_modulator {
    navdat_cell_map layouts[NAVDAT_BANDWIDTHS];
    navdat_signalling *signalling;
    navdat_shaper *shaper;
    fft *inverse;
    uint8_t bits[NAVDAT_MAX_CODED_BITS];
    float complex cells[NAVDAT_MAX_CELLS];
};

navdat_modulator *navdat_modulator_create(void)
{
    const navdat_profile *profile = &NAVDAT_EDITION_1;
    navdat_modulator *modulator = mem_alloc(1, sizeof *modulator);
    for (int b = 0; b < NAVDAT_BANDWIDTHS; b++)
        navdat_cell_map_init(&modulator->layouts[b], profile, b);
    modulator->signalling = navdat_signalling_create();
    modulator->shaper = navdat_shaper_create();
    modulator->inverse = fft_create(profile->useful, FFT_INVERSE);
    return modulator;
}

/* M.2010-1 Annex 3, 1.2: the guard interval repeats the end of the useful part. */
static void make_symbol(fft *inverse, const navdat_cell_map *layout, const float complex *cells,
                        float complex *samples)
{
    int useful = layout->profile->useful, guard = layout->profile->guard;
    float gain = NAVDAT_MODULATOR_RMS / sqrtf(layout->carriers - 1);
    float complex *bins = fft_clear(inverse);
    for (int k = -layout->edge; k <= layout->edge; k++)
        bins[fft_bin(k, useful)] = gain * cells[layout->edge + k];
    memcpy(samples + guard, fft_compute(inverse), useful * sizeof *samples);
    memcpy(samples, samples + useful, guard * sizeof *samples);
}

void navdat_modulator_execute(navdat_modulator *modulator, const navdat_frame *frame,
                              float complex samples[NAVDAT_FRAME_SAMPLES])
{
    const navdat_cell_map *layout = &modulator->layouts[frame->mode.bandwidth];
    navdat_payload payload = navdat_payload_of(layout, frame->mode);
    float complex *cells = modulator->cells;

    for (int cell = 0; cell < layout->cells; cell++)
        cells[cell] = layout->pilot[cell];
    navdat_signalling_encode(modulator->signalling, layout, frame, cells);
    navdat_payload_encode(&payload, frame->data, modulator->bits);
    navdat_cell_map_map(layout, NAVDAT_STREAM_DATA, frame->mode.qam, modulator->bits, cells);

    for (int s = 0; s < NAVDAT_SYMBOLS; s++)
        make_symbol(modulator->inverse, layout, cells + s * layout->carriers,
                    samples + s * NAVDAT_SYMBOL_SAMPLES);
    navdat_shaper_execute(modulator->shaper, layout, samples);
}

void navdat_modulator_destroy(navdat_modulator *modulator)
{
    if (!modulator)
        return;
    navdat_signalling_destroy(modulator->signalling);
    navdat_shaper_destroy(modulator->shaper);
    fft_destroy(modulator->inverse);
    free(modulator);
}
