#include "proto/navdat/phy/align.h"

#include "common/dsp/phasor.h"
#include "common/util/mem.h"

enum {
    DOPPLER_BINS = 64,
    FIT_ROUNDS = 3,
};

#define SYMBOL_HZ ((double)NAVDAT_SAMPLE_RATE / NAVDAT_SYMBOL_SAMPLES)
#define MIN_SCORE 12.0 /* noise reaches a score x at one delay and offset once in e^x times */
#define SURE_HZ 12.0   /* a larger correction may be out by the symbol rate */
#define MAX_STRETCH 400e-6

struct navdat_aligner {
    navdat_delay delay;
    fft *doppler;
    float complex taps[NAVDAT_MAX_TAPS][NAVDAT_SYMBOLS];
};

typedef struct {
    double score;
    double delay; /* in samples */
    double hz;
} peak;

/* The phase of the strongest path, in radians, is a sum of these terms. */
enum {
    PER_SYMBOL,
    PER_CARRIER,
    PER_BOTH,
    TERMS
};

/* What the pilots say about the terms. */
typedef struct {
    double complex gain;          /* of the path */
    double noise;                 /* the power of all else */
    double complex moment[TERMS]; /* of the pilots about each term */
    double spread[TERMS];         /* the weighted sum of each term's square */
} evidence;

navdat_aligner *navdat_aligner_create(const navdat_cell_map *layout)
{
    navdat_aligner *aligner = mem_alloc(1, sizeof *aligner);
    navdat_delay_init(&aligner->delay, layout);
    aligner->doppler = fft_create(DOPPLER_BINS, FFT_FORWARD);
    return aligner;
}

void navdat_aligner_destroy(navdat_aligner *aligner)
{
    if (!aligner)
        return;
    navdat_delay_release(&aligner->delay);
    fft_destroy(aligner->doppler);
    free(aligner);
}

/* Fills `taps` from each symbol's pilots. Returns the power that noise would give to their sum. */
static double correlate_pilots(navdat_aligner *aligner, const navdat_grid *grid)
{
    const navdat_cell_map *layout = grid->layout;
    navdat_delay *delay = &aligner->delay;
    double energy = 0;
    for (int s = 0, cell = 0; s < NAVDAT_SYMBOLS; s++) {
        float complex products[NAVDAT_MAX_CARRIERS];
        for (int c = 0; c < layout->carriers; c++, cell++) {
            products[c] = grid->cells[cell] * (grid->weight[cell] * layout->pilot[cell]);
            energy += phasor_power(products[c]);
        }
        const float complex *taps = navdat_delay_taps(delay, products);
        for (int tap = -delay->reach; tap <= delay->reach; tap++)
            aligner->taps[delay->reach + tap][s] = taps[fft_bin(tap, delay->size)];
    }
    return energy;
}

/* The delay and offset at which the pilots add up best. */
static peak find_peak(navdat_aligner *aligner, const navdat_grid *grid)
{
    const navdat_delay *delay = &aligner->delay;
    double energy = correlate_pilots(aligner, grid);
    peak best = {0};
    for (int tap = -delay->reach; tap <= delay->reach; tap++) {
        for (int s = 0; s < NAVDAT_SYMBOLS; s++)
            fft_input(aligner->doppler)[s] = aligner->taps[delay->reach + tap][s];
        const float complex *bins = fft_compute(aligner->doppler);
        for (int bin = -DOPPLER_BINS / 2; bin < DOPPLER_BINS / 2; bin++) {
            float power = phasor_power(bins[fft_bin(bin, DOPPLER_BINS)]);
            if (power > best.score)
                best = (peak){power, tap * delay->step, bin * SYMBOL_HZ / DOPPLER_BINS};
        }
    }
    best.score = energy > 0 ? best.score / energy : 0;
    return best;
}

/* The symbol about which the pilots balance. Counting from it keeps the terms independent. */
static double middle_symbol(const navdat_grid *grid)
{
    double sum = 0, total = 0;
    for (int cell = 0; cell < grid->layout->cells; cell++) {
        if (!grid->layout->pilot[cell])
            continue;
        int symbol = cell / grid->layout->carriers;
        sum += grid->weight[cell] * symbol;
        total += grid->weight[cell];
    }
    return sum / total;
}

static evidence gather_evidence(const navdat_grid *grid, double middle, const double *terms)
{
    const navdat_cell_map *layout = grid->layout;
    evidence found = {0};
    double energy = 0, total = 0, first[TERMS] = {0};
    for (int s = 0, cell = 0; s < NAVDAT_SYMBOLS; s++)
        for (int k = -layout->edge; k <= layout->edge; k++, cell++) {
            if (!layout->pilot[cell])
                continue;
            const double x[TERMS] = {s - middle, k, k * (s - middle)};
            float phase = terms[0] * x[0] + terms[1] * x[1] + terms[2] * x[2];
            float weight = grid->weight[cell];
            float complex value = grid->cells[cell] * (cosf(phase) - I * sinf(phase)) *
                                  (weight * layout->pilot[cell]);
            found.gain += value;
            energy += weight * phasor_power(grid->cells[cell]);
            total += weight;
            for (int t = 0; t < TERMS; t++) {
                found.moment[t] += value * x[t];
                found.spread[t] += weight * x[t] * x[t];
                first[t] += weight * x[t];
            }
        }
    found.gain /= total;
    found.noise = fmax(energy / total - phasor_power(found.gain), 1e-6);
    for (int t = 0; t < TERMS; t++)
        found.moment[t] -= found.gain * first[t];
    return found;
}

static double clamp(double value, double limit)
{
    return fmax(-limit, fmin(value, limit));
}

/* Fits the offset, the start and the stretch to the pilots' phases by Gauss-Newton steps. */
static void fit_lock(const navdat_grid *grid, double tap_step, navdat_lock *lock)
{
    double per_sample = -2 * M_PI / grid->layout->profile->useful; /* of delay, on carrier 1 */
    double per_stretch = per_sample * NAVDAT_SYMBOL_SAMPLES;
    const double prior[TERMS] = {1, 1, 1 / (lock->stretch_variance * per_stretch * per_stretch)};
    double middle = middle_symbol(grid), terms[TERMS] = {0}, information[TERMS];

    for (int round = 0; round < FIT_ROUNDS; round++) {
        evidence found = gather_evidence(grid, middle, terms);
        for (int t = 0; t < TERMS; t++) {
            double slope = 2 * cimag(found.moment[t] * conj(found.gain)) / found.noise;
            information[t] =
                2 * phasor_power(found.gain) * found.spread[t] / found.noise + prior[t];
            terms[t] += (slope - prior[t] * terms[t]) / information[t];
        }
    }
    double stretch = clamp(lock->stretch + terms[PER_BOTH] / per_stretch, MAX_STRETCH);
    lock->offset_hz += clamp(terms[PER_SYMBOL] / (2 * M_PI), 0.1) * SYMBOL_HZ;
    lock->start += clamp(terms[PER_CARRIER] / per_sample, tap_step) -
                   (stretch - lock->stretch) * middle * NAVDAT_SYMBOL_SAMPLES;
    lock->stretch = stretch;
    lock->stretch_variance = 1 / (information[PER_BOTH] * per_stretch * per_stretch);
}

bool navdat_aligner_execute(navdat_aligner *aligner, navdat_grid *grid, fft *forward,
                            const float complex *samples, navdat_lock *lock)
{
    navdat_grid_fill(grid, forward, samples, lock);
    peak found = find_peak(aligner, grid);
    if (!(found.score >= MIN_SCORE))
        return false;
    lock->start += found.delay;
    lock->offset_hz += found.hz;

    if (fabs(found.hz) > SURE_HZ) {
        navdat_lock other = *lock;
        other.offset_hz -= copysign(SYMBOL_HZ, found.hz);
        navdat_grid_fill(grid, forward, samples, &other);
        double other_score = find_peak(aligner, grid).score;
        navdat_grid_fill(grid, forward, samples, lock);
        if (other_score > find_peak(aligner, grid).score)
            *lock = other;
    }
    navdat_grid_fill(grid, forward, samples, lock);
    fit_lock(grid, aligner->delay.step, lock);
    navdat_grid_fill(grid, forward, samples, lock);
    return true;
}
