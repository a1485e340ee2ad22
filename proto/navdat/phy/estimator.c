/* The channel is taken to be a sum of atoms, each a path at one tap whose gain follows one
 * Legendre polynomial over the frame. Atoms are added one at a time, always the one that explains
 * most of what is left (orthogonal least squares), until the rest looks like noise. So a steady
 * ground wave costs one unknown, and fading sky waves get as many as they need. The fit is
 * regularised by the noise power, which makes it the Wiener estimate for the chosen atoms. */
#include "proto/navdat/phy/estimator.h"

#include <string.h>

#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/navdat/phy/delay.h"

enum {
    SHAPES = 7, /* polynomials; enough for a Doppler spread of about 3 Hz */
    MAX_CHOSEN = 64,
};

#define ATOM_POWER 0.2 /* expected beforehand, where the whole signal has 1 */
#define MIN_NOISE 1e-6

/* How many times the noise power an atom must explain. Noise offers many new paths to choose from,
 * but few atoms beside those already chosen. */
#define PRICE_NEW_PATH 7.5f
#define PRICE_NEW_FADING_PATH 9.5f
#define PRICE_NEARBY 4.5f
#define PRICE_NEXT_SHAPE 2.0f

typedef struct {
    double complex match; /* with what the chosen atoms leave unexplained */
    double norm;          /* of its part that they do not span */
    float price;
} atom;

typedef struct {
    int index;            /* tap * SHAPES + shape, with taps counted from the earliest */
    double length;        /* of its part that earlier choices do not span */
    double complex share; /* of the cells along that part */
} choice;

struct navdat_estimator {
    navdat_delay delay;
    int taps;
    int atom_count;
    int chosen;
    double shapes[SHAPES][NAVDAT_SYMBOLS];
    /* By symbol: the correlation of two paths over the known cells, by their distance in taps. */
    float complex overlap[NAVDAT_SYMBOLS][NAVDAT_MAX_TAPS];
    choice choices[MAX_CHOSEN];
    atom *atoms;
    double complex *factor; /* for each choice, every atom's share of its new part */
};

/* Gram-Schmidt on the powers of time; each polynomial has a mean square of 1. */
static void make_shapes(double shapes[SHAPES][NAVDAT_SYMBOLS])
{
    for (int q = 0; q < SHAPES; q++) {
        for (int s = 0; s < NAVDAT_SYMBOLS; s++)
            shapes[q][s] = pow(2.0 * s / (NAVDAT_SYMBOLS - 1) - 1, q);
        for (int p = 0; p <= q; p++) {
            double dot = 0;
            for (int s = 0; s < NAVDAT_SYMBOLS; s++)
                dot += shapes[q][s] * shapes[p][s] / NAVDAT_SYMBOLS;
            for (int s = 0; s < NAVDAT_SYMBOLS; s++)
                shapes[q][s] = p < q ? shapes[q][s] - dot * shapes[p][s] : shapes[q][s] / sqrt(dot);
        }
    }
}

navdat_estimator *navdat_estimator_create(const navdat_cell_map *layout)
{
    navdat_estimator *estimator = mem_alloc(1, sizeof *estimator);
    navdat_delay_init(&estimator->delay, layout);
    estimator->taps = 2 * estimator->delay.reach + 1;
    estimator->atom_count = estimator->taps * SHAPES;
    estimator->atoms = mem_alloc(estimator->atom_count, sizeof(atom));
    estimator->factor =
        mem_alloc((size_t)MAX_CHOSEN * estimator->atom_count, sizeof(double complex));
    make_shapes(estimator->shapes);
    return estimator;
}

void navdat_estimator_destroy(navdat_estimator *estimator)
{
    if (!estimator)
        return;
    navdat_delay_release(&estimator->delay);
    free(estimator->atoms);
    free(estimator->factor);
    free(estimator);
}

/* Adds one symbol's known cells to every atom's match and norm. */
static void observe(navdat_estimator *estimator, const navdat_grid *grid,
                    const navdat_reference *reference, int symbol)
{
    navdat_delay *delay = &estimator->delay;
    int carriers = grid->layout->carriers;
    float complex products[NAVDAT_MAX_CARRIERS], powers[NAVDAT_MAX_CARRIERS];
    for (int c = 0, cell = symbol * carriers; c < carriers; c++, cell++) {
        float weight = grid->weight[cell] * reference->trust[cell];
        products[c] = grid->cells[cell] * conjf(reference->cells[cell]) * weight;
        powers[c] = phasor_power(reference->cells[cell]) * weight;
    }
    memcpy(estimator->overlap[symbol], navdat_delay_taps(delay, powers),
           delay->size * sizeof(float complex));
    double energy = crealf(estimator->overlap[symbol][0]);
    const float complex *taps = navdat_delay_taps(delay, products);
    atom *next = estimator->atoms;
    for (int tap = -delay->reach; tap <= delay->reach; tap++)
        for (int q = 0; q < SHAPES; q++, next++) {
            double shape = estimator->shapes[q][symbol];
            next->match += shape * taps[fft_bin(tap, delay->size)];
            next->norm += shape * shape * energy;
        }
}

/* The atom that is most worth its price, or -1. */
static int best_atom(const navdat_estimator *estimator, double noise)
{
    int best = -1;
    double best_profit = 0;
    for (int i = 0; i < estimator->atom_count; i++) {
        const atom *candidate = &estimator->atoms[i];
        double profit = phasor_power(candidate->match) / candidate->norm - candidate->price * noise;
        if (candidate->norm > 0 && profit > best_profit) {
            best_profit = profit;
            best = i;
        }
    }
    return best;
}

/* The correlation of every atom with one, over the known cells. */
static void correlate_atoms(const navdat_estimator *estimator, int index, double complex *column)
{
    const double *shape = estimator->shapes[index % SHAPES];
    for (int tap = 0; tap < estimator->taps; tap++) {
        int bin = fft_bin(tap - index / SHAPES, estimator->delay.size);
        double complex by_symbol[NAVDAT_SYMBOLS];
        for (int s = 0; s < NAVDAT_SYMBOLS; s++)
            by_symbol[s] = shape[s] * estimator->overlap[s][bin];
        for (int q = 0; q < SHAPES; q++) {
            double complex sum = 0;
            for (int s = 0; s < NAVDAT_SYMBOLS; s++)
                sum += estimator->shapes[q][s] * by_symbol[s];
            column[tap * SHAPES + q] = sum;
        }
    }
}

static void lower_prices(navdat_estimator *estimator, int index)
{
    int tap = index / SHAPES, shape = index % SHAPES;
    for (int near = tap - 2; near <= tap + 2; near++)
        for (int q = 0; q < SHAPES && near >= 0 && near < estimator->taps; q++) {
            float *price = &estimator->atoms[near * SHAPES + q].price;
            if (near == tap && shape > 0 && q <= shape + 1)
                *price = fminf(*price, PRICE_NEXT_SHAPE);
            else if (q <= shape + (near == tap ? 2 : 0))
                *price = fminf(*price, PRICE_NEARBY);
        }
    estimator->atoms[index].price = INFINITY;
    estimator->atoms[index].norm = 0;
}

/* One step of a Cholesky factorisation. Returns the energy that the atom explains. */
static double choose(navdat_estimator *estimator, int index)
{
    int count = estimator->atom_count;
    double length = sqrt(estimator->atoms[index].norm);
    double complex share = estimator->atoms[index].match / length;
    double complex *column = estimator->factor + estimator->chosen * count;

    correlate_atoms(estimator, index, column);
    for (int j = 0; j < estimator->chosen; j++) {
        const double complex *earlier = estimator->factor + j * count;
        double complex along = conj(earlier[index]);
        for (int i = 0; i < count; i++)
            column[i] -= earlier[i] * along;
    }
    for (int i = 0; i < count; i++) {
        column[i] *= 1 / length;
        estimator->atoms[i].match -= column[i] * share;
        estimator->atoms[i].norm -= creal(column[i] * conj(column[i]));
    }
    estimator->choices[estimator->chosen++] = (choice){index, length, share};
    lower_prices(estimator, index);
    return creal(share * conj(share));
}

/* Solves for the chosen atoms' gains and adds them up on every cell. */
static void synthesise(navdat_estimator *estimator, int carriers, float complex *gain)
{
    double complex solution[MAX_CHOSEN];
    for (int j = estimator->chosen - 1; j >= 0; j--) {
        const double complex *column = estimator->factor + j * estimator->atom_count;
        double complex rest = estimator->choices[j].share;
        for (int later = j + 1; later < estimator->chosen; later++)
            rest -= conj(column[estimator->choices[later].index]) * solution[later];
        solution[j] = rest / estimator->choices[j].length;
    }
    navdat_delay *delay = &estimator->delay;
    for (int s = 0; s < NAVDAT_SYMBOLS; s++) {
        float complex taps[NAVDAT_MAX_TAPS] = {0};
        for (int j = 0; j < estimator->chosen; j++) {
            int index = estimator->choices[j].index;
            taps[fft_bin(index / SHAPES - delay->reach, delay->size)] +=
                solution[j] * estimator->shapes[index % SHAPES][s];
        }
        navdat_delay_carriers(delay, taps, gain + s * carriers);
    }
}

/* Finds the first strong path, and the window that keeps the paths farthest from its ends. */
static void place_paths(const navdat_estimator *estimator, int guard, navdat_channel *channel)
{
    double delays[MAX_CHOSEN], powers[MAX_CHOSEN], least = INFINITY;
    channel->earliest = 0;
    for (int j = 0; j < estimator->chosen; j++) {
        int tap = estimator->choices[j].index / SHAPES - estimator->delay.reach;
        delays[j] = tap * estimator->delay.step;
        powers[j] = phasor_power(estimator->choices[j].share);
        if (powers[j] > powers[0] / 4)
            channel->earliest = fmin(channel->earliest, delays[j]);
    }
    for (int window = -guard; window <= guard; window += 2) {
        double cost = 1e-9 * abs(window);
        for (int j = 0; j < estimator->chosen; j++) {
            double distance = fabs(delays[j] - window);
            double near_end = distance - 0.3 * guard, past_end = distance - 0.45 * guard;
            cost += powers[j] * ((near_end > 0 ? 1e-3 * near_end * near_end : 0) +
                                 (past_end > 0 ? past_end : 0));
        }
        if (cost < least) {
            least = cost;
            channel->window = window;
        }
    }
}

/* The weighted energy of the known cells less `gain` times what was sent; counts them too. */
static double unexplained(const navdat_grid *grid, const navdat_reference *reference,
                          const float complex *gain, int *known)
{
    double energy = 0;
    *known = 0;
    for (int cell = 0; cell < grid->layout->cells; cell++) {
        if (reference->trust[cell] <= 0)
            continue;
        float complex error = grid->cells[cell] - (gain ? gain[cell] * reference->cells[cell] : 0);
        energy += grid->weight[cell] * reference->trust[cell] * phasor_power(error);
        (*known)++;
    }
    return energy;
}

void navdat_estimator_execute(navdat_estimator *estimator, const navdat_grid *grid,
                              const navdat_reference *reference, navdat_channel *channel)
{
    estimator->chosen = 0;
    for (int i = 0; i < estimator->atom_count; i++)
        estimator->atoms[i] = (atom){.norm = fmax(channel->noise, 1e-3) / ATOM_POWER,
                                     .price = i % SHAPES ? PRICE_NEW_FADING_PATH : PRICE_NEW_PATH};
    for (int s = 0; s < NAVDAT_SYMBOLS; s++)
        observe(estimator, grid, reference, s);

    int known;
    double energy = unexplained(grid, reference, NULL, &known);
    while (estimator->chosen < MAX_CHOSEN && estimator->chosen < known / 2) {
        int index = best_atom(estimator, fmax(energy / (known - estimator->chosen), MIN_NOISE));
        if (index < 0)
            break;
        energy -= choose(estimator, index);
    }

    synthesise(estimator, grid->layout->carriers, channel->gain);
    place_paths(estimator, grid->layout->profile->guard, channel);
    energy = unexplained(grid, reference, channel->gain, &known);
    channel->noise = fmax(energy / (known - estimator->chosen), MIN_NOISE);
}
