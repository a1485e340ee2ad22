#include "proto/navdat/phy/delay.h"

#include <string.h>

#define REACH_IN_GUARDS 1.25

void navdat_delay_init(navdat_delay *delay, const navdat_cell_map *layout)
{
    delay->edge = layout->edge;
    for (delay->size = 1; delay->size < 2 * layout->carriers;)
        delay->size *= 2;
    delay->step = (double)layout->profile->useful / delay->size;
    delay->reach = (int)(REACH_IN_GUARDS * layout->profile->guard / delay->step);
    delay->to_taps = fft_create(delay->size, FFT_INVERSE);
    delay->to_carriers = fft_create(delay->size, FFT_FORWARD);
}

const float complex *navdat_delay_taps(navdat_delay *delay, const float complex *carriers)
{
    float complex *bins = fft_input(delay->to_taps);
    memcpy(bins, carriers + delay->edge, (delay->edge + 1) * sizeof *bins);
    memcpy(bins + delay->size - delay->edge, carriers, delay->edge * sizeof *bins);
    return fft_compute(delay->to_taps);
}

void navdat_delay_carriers(navdat_delay *delay, const float complex *taps, float complex *carriers)
{
    memcpy(fft_input(delay->to_carriers), taps, delay->size * sizeof *taps);
    const float complex *bins = fft_compute(delay->to_carriers);
    memcpy(carriers + delay->edge, bins, (delay->edge + 1) * sizeof *bins);
    memcpy(carriers, bins + delay->size - delay->edge, delay->edge * sizeof *bins);
}

void navdat_delay_release(navdat_delay *delay)
{
    fft_destroy(delay->to_taps);
    fft_destroy(delay->to_carriers);
}
