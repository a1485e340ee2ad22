#include "proto/navdat/phy/grid.h"

#include <stdlib.h>
#include <string.h>

#include "common/dsp/blanker.h"
#include "common/dsp/phasor.h"

/* Before anything is known of the channel, power this far over the median is interference. */
#define FADING_PEAK 6.0f

static int ascending(const void *left, const void *right)
{
    float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

/* Replaces each value by how many medians it stands over `tolerance` medians, if it does. */
static void keep_excess(float *values, int count, float tolerance)
{
    float sorted[NAVDAT_MAX_CARRIERS];
    memcpy(sorted, values, count * sizeof *values);
    qsort(sorted, count, sizeof *sorted, ascending);
    float median = sorted[count / 2] + 1e-7f * sorted[count - 1];
    for (int i = 0; i < count; i++)
        values[i] = values[i] > tolerance * median ? values[i] / median - tolerance : 0;
}

static void weigh(navdat_grid *grid, const float *power, float symbol_tolerance,
                  float carrier_tolerance)
{
    int carriers = grid->layout->carriers;
    float by_symbol[NAVDAT_SYMBOLS] = {0}, by_carrier[NAVDAT_MAX_CARRIERS] = {0};
    for (int s = 0; s < NAVDAT_SYMBOLS; s++)
        for (int c = 0; c < carriers; c++) {
            by_symbol[s] += power[s * carriers + c];
            by_carrier[c] += power[s * carriers + c];
        }
    keep_excess(by_symbol, NAVDAT_SYMBOLS, symbol_tolerance);
    keep_excess(by_carrier, carriers, carrier_tolerance);
    for (int s = 0; s < NAVDAT_SYMBOLS; s++)
        for (int c = 0; c < carriers; c++)
            grid->weight[s * carriers + c] = 1 / (1 + by_symbol[s] + by_carrier[c]);
}

void navdat_grid_weigh(navdat_grid *grid, const float *error_power)
{
    weigh(grid, error_power, 1 + 2 / sqrtf(grid->layout->carriers), 1 + 2 / sqrtf(NAVDAT_SYMBOLS));
}

/* out[n] = in[n] turned by `first` + n * `step` circles. Four phasors run side by side. */
static void rotate(const float complex *in, float complex *out, int count, double first,
                   double step)
{
    float complex phasors[4], advance = phasor_of_turns(4 * step);
    for (int i = 0; i < 4; i++)
        phasors[i] = phasor_of_turns(first + i * step);
    for (int n = 0; n < count; n++) {
        out[n] = in[n] * phasors[n % 4];
        phasors[n % 4] *= advance;
    }
}

static void fill_symbol(navdat_grid *grid, fft *forward, const float complex *samples,
                        const navdat_lock *lock, int symbol)
{
    const navdat_cell_map *layout = grid->layout;
    int useful = layout->profile->useful, guard = layout->profile->guard;
    double body = lock->start + (symbol * NAVDAT_SYMBOL_SAMPLES + guard) * (1 + lock->stretch);
    long position = lround(body - guard / 2.0 + lock->window);
    double turns = -lock->offset_hz / NAVDAT_SAMPLE_RATE;

    rotate(samples + position, fft_input(forward), useful, turns * (position - lock->start), turns);
    blanker_execute(fft_input(forward), useful);
    const float complex *bins = fft_compute(forward);

    float complex *cells = grid->cells + symbol * layout->carriers;
    for (int k = -layout->edge; k <= layout->edge; k++)
        cells[layout->edge + k] = bins[fft_bin(k, useful)];
    double slope = (body - position) / useful;
    rotate(cells, cells, layout->carriers, -layout->edge * slope, slope);
}

void navdat_grid_fill(navdat_grid *grid, fft *forward, const float complex *samples,
                      const navdat_lock *lock)
{
    int count = grid->layout->cells;
    for (int s = 0; s < NAVDAT_SYMBOLS; s++)
        fill_symbol(grid, forward, samples, lock, s);

    float power[NAVDAT_MAX_CELLS] = {0};
    for (int i = 0; i < count; i++)
        power[i] = phasor_power(grid->cells[i]);
    weigh(grid, power, FADING_PEAK, FADING_PEAK);

    double total = 0;
    for (int i = 0; i < count; i++)
        total += power[i] * grid->weight[i];
    float scale = total > 0 ? sqrt(count / total) : 0;
    for (int i = 0; i < count; i++)
        grid->cells[i] *= scale;
}
