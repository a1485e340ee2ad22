#include "proto/vdes/rx/carrier.h"

#include "common/dsp/fft.h"
#include "common/dsp/phasor.h"
#include "common/util/mem.h"
#include "proto/vdes/mapping.h"
#include "proto/vdes/rx/preamble.h"

enum {
    RADII = 48,
    RADII_TO_1 = 16,
    ANGLES = 6, /* over half a period of the likelihood */
};

/* A carrier is given if its log-likelihood is within this of the best. */
static const float MARGIN = 8;

typedef struct {
    float likelihood, phase;
    bool given;
} trial;

struct vdes_carrier_finder {
    int size;
    fft *transform;
    trial *trials; /* from -reach to reach */
    int reach;
    double spacing; /* cycles a symbol */
    float best;
};

/* M: how many turns map a constellation onto itself. */
static const int SYMMETRY[] = {[VDES_BPSK] = 2, [VDES_QPSK] = 4, [VDES_8PSK] = 8, [VDES_16QAM] = 4};

/* With QPSK, neighbouring carriers part by at most 0.2 rad over a burst. */
vdes_carrier_finder *vdes_carrier_finder_create(size_t max_symbols)
{
    vdes_carrier_finder *finder = mem_alloc(1, sizeof *finder);
    for (finder->size = 1; (size_t)finder->size < 8 * max_symbols;)
        finder->size *= 2;
    finder->transform = fft_create(finder->size, FFT_FORWARD);
    finder->trials = mem_alloc(finder->size, sizeof *finder->trials);
    return finder;
}

void vdes_carrier_finder_destroy(vdes_carrier_finder *finder)
{
    if (!finder)
        return;
    fft_destroy(finder->transform);
    free(finder->trials);
    free(finder);
}

/* The log-likelihood of an even symbol whose point is unknown. */
static double likelihood(vdes_modulation modulation, float complex value, float snr)
{
    double sum = 1e-300;
    for (unsigned label = 0; label < 1u << vdes_modulation_bits(modulation); label++)
        sum += exp(-(double)snr * phasor_power(value - vdes_mapping_point(modulation, 0, label)));
    return log(sum);
}

/* At each radius, the amplitude of the M-th harmonic of the likelihood round the circle. */
static void fill_harmonics(vdes_modulation modulation, float snr, float *harmonics)
{
    memset(harmonics, 0, RADII * sizeof *harmonics);
    for (int angle = 0; angle < ANGLES; angle++) {
        double turns = (angle + 0.5) / (2 * ANGLES), weight = cos(2 * M_PI * turns) * 2 / ANGLES;
        float complex ray = phasor_of_turns(turns / SYMMETRY[modulation]) / RADII_TO_1;
        for (int radius = 0; radius < RADII; radius++)
            harmonics[radius] += weight * likelihood(modulation, ray * (radius + 0.5f), snr);
    }
}

/* The data's part of the likelihood, at M times each frequency. */
static const float complex *transform_data(vdes_carrier_finder *finder, const vdes_link *link,
                                           const float complex *symbols, float snr)
{
    float harmonics[RADII];
    fill_harmonics(link->modulation, snr, harmonics);
    float complex odd =
        vdes_mapping_point(link->modulation, 0, 0) / vdes_mapping_point(link->modulation, 1, 0);
    float complex *input = fft_clear(finder->transform);
    for (size_t n = VDES_HEADER_SYMBOLS; n < vdes_link_symbols(link); n++) {
        float radius = sqrtf(phasor_power(symbols[n])) + 1e-9f;
        float complex ray = (n % 2 ? symbols[n] * odd : symbols[n]) / radius;
        for (int power = 1; power < SYMMETRY[link->modulation]; power *= 2)
            ray *= ray;
        input[n] =
            ray * harmonics[radius * RADII_TO_1 < RADII ? (int)(radius * RADII_TO_1) : RADII - 1];
    }
    return fft_compute(finder->transform);
}

/* The phase that best suits both parts, of which `data` turns `symmetry` times as fast. */
static trial combine(float complex header, float complex data, int symmetry)
{
    float pull = cabsf(header), hold = cabsf(data), aim = cargf(header);
    float gap = remainderf(aim - cargf(data) / symmetry, 2 * (float)M_PI / symmetry);
    float shift = gap * pull / (pull + hold * symmetry * symmetry + 1e-9f);
    return (trial){.likelihood = pull * cosf(gap - shift) + hold * cosf(symmetry * shift),
                   .phase = aim - gap + shift};
}

void vdes_carrier_weigh(vdes_carrier_finder *finder, const vdes_link *link,
                        const float complex *symbols, const float complex *header, float snr)
{
    int symmetry = SYMMETRY[link->modulation];
    const float complex *data = transform_data(finder, link, symbols, snr);
    float complex plain[VDES_HEADER_SYMBOLS];
    for (int n = 0; n < VDES_HEADER_SYMBOLS; n++)
        plain[n] = 2 * snr * symbols[n] * conjf(header[n]);

    /* The Cramer-Rao bound on the frequency that the preamble gave. */
    double deviation = sqrt(1.5 / (snr * pow(VDES_HEADER_SYMBOLS, 3))) / M_PI;
    finder->spacing = 1.0 / symmetry / finder->size;
    finder->reach = (int)fmin((VDES_PREAMBLE_SPACING / 2 + 4.5 * deviation) / finder->spacing,
                              finder->size / 2.0 - 1);
    finder->best = -INFINITY;
    for (int bin = -finder->reach; bin <= finder->reach; bin++) {
        float complex sum = 0, step = phasor_of_turns(-bin * finder->spacing);
        for (int n = VDES_HEADER_SYMBOLS - 1; n >= 0; n--)
            sum = sum * step + plain[n];
        trial made = combine(sum, data[fft_bin(bin, finder->size)], symmetry);
        finder->trials[finder->reach + bin] = made;
        finder->best = fmaxf(finder->best, made.likelihood);
    }
}

bool vdes_carrier_next(vdes_carrier_finder *finder, vdes_carrier *carrier)
{
    trial *first = finder->trials, *last = first + 2 * finder->reach, *best = NULL;
    for (trial *each = first; each <= last; each++)
        if (!each->given && each->likelihood >= (best ? best->likelihood : finder->best - MARGIN))
            best = each;
    if (!best)
        return false;
    best->given = true;
    *carrier = (vdes_carrier){
        .frequency = (double)(best - first - finder->reach) * finder->spacing,
        .phase = best->phase,
        .peak = (best == first || !best[-1].given) && (best == last || !best[1].given),
    };
    return true;
}
