#include "tests/unit/support/turbo_trial.h"

#include <math.h>
#include <string.h>

#include "common/util/mem.h"

enum {
    STATES = 8,
    TAIL = TURBO_TAIL_STEPS / 2,
    MAX_STEPS = TURBO_TRIAL_MAX_BITS + TAIL,
};

#define HALF "110000100010"
#define THREE_QUARTERS "101000100000100000100000100000100001"

const turbo_case TURBO_CASES[TURBO_TRIAL_CASES] = {
    {5, 2, 144, {47, 17, 233, 127, 239, 139, 199, 163}, THREE_QUARTERS, 4.2},
    {11, 2, 216, {127, 191, 241, 5, 83, 109, 107, 179}, HALF, 1.0},
    {17, 6, 312, {211, 61, 227, 239, 181, 79, 73, 193}, HALF, 0.8},
    {19, 16, 351, {137, 101, 223, 41, 67, 131, 61, 47}, THREE_QUARTERS, 3.9},
};

void turbo_trial_init(turbo_trial *trial, const turbo_case *shape)
{
    trial->shape = shape;
    trial->code = (turbo_code){shape->k1 * shape->k2, trial->interleaver};
    for (size_t s = 0; s < trial->code.bits; s++) {
        size_t m = s % 2, i = s / (2 * shape->k2), j = s / 2 - i * shape->k2;
        size_t t = (19 * i + 1) % (shape->k1 / 2);
        size_t c = (shape->primes[t % 8] * j + 21 * m) % shape->k2;
        trial->interleaver[s] = 2 * (t + c * shape->k1 / 2 + 1) - m - 1;
    }
}

void turbo_trial_send(turbo_trial *trial, double snr_db, uint64_t seed)
{
    static uint8_t coded[COUNT_OF(trial->word)];
    rng random = {seed};
    for (size_t n = 0; n < trial->code.bits; n++)
        trial->sent[n] = rng_below(&random, 2);
    turbo_encode(&trial->code, trial->sent, coded);
    double variance = pow(10, -snr_db / 10);
    size_t period = strlen(trial->shape->pattern);
    for (size_t i = 0; i < turbo_word_size(&trial->code); i++) {
        bool in_tail = i >= trial->code.bits * TURBO_PLACES;
        trial->word[i] = 0;
        if (in_tail ? i % 3 == 1 : trial->shape->pattern[i % period] == '0')
            continue;
        double radius = sqrt(-2 * variance * log(1 - rng_uniform(&random)));
        double noise = radius * cos(2 * M_PI * rng_uniform(&random));
        trial->word[i] = 2 * (1 - 2 * coded[i] + noise) / variance;
    }
}

static bool is_sent(void *context, const uint8_t *bits, size_t count)
{
    return memcmp(context, bits, count) == 0;
}

int turbo_trial_decode(turbo_trial *trial, turbo_decoder *decoder)
{
    uint8_t bits[TURBO_TRIAL_MAX_BITS];
    return turbo_decoder_execute(decoder, &trial->code, trial->word, TURBO_TRIAL_ITERATIONS,
                                 is_sent, trial->sent, bits);
}

static double log_sum(double a, double b)
{
    return fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* The metric of leaving `state` on input `u`; `soft` is X with its prior, Y0 and Y1. */
static double branch(int state, int u, const double *soft, int *next)
{
    int a1 = state >> 2, a2 = state >> 1 & 1, a3 = state & 1;
    int a = u ^ a2 ^ a3, y0 = a ^ a1 ^ a3, y1 = y0 ^ a2;
    *next = a << 2 | state >> 1;
    return -(u * soft[0] + y0 * soft[1] + y1 * soft[2]);
}

/* Gives each step's whole soft value. */
static void log_map(double (*soft)[3], size_t steps, double *result)
{
    static double alpha[MAX_STEPS + 1][STATES], beta[MAX_STEPS + 1][STATES];
    int next;
    for (size_t n = 0; n <= steps; n++)
        for (int s = 0; s < STATES; s++)
            alpha[n][s] = beta[n][s] = -1e30;
    alpha[0][0] = beta[steps][0] = 0;
    for (size_t n = 0; n < steps; n++) {
        for (int edge = 0; edge < 2 * STATES; edge++) {
            double metric = alpha[n][edge / 2] + branch(edge / 2, edge % 2, soft[n], &next);
            alpha[n + 1][next] = log_sum(alpha[n + 1][next], metric);
        }
    }
    for (size_t n = steps; n--;) {
        double sums[2] = {-1e30, -1e30};
        for (int edge = 0; edge < 2 * STATES; edge++) {
            double metric = branch(edge / 2, edge % 2, soft[n], &next);
            metric += beta[n + 1][next];
            beta[n][edge / 2] = log_sum(beta[n][edge / 2], metric);
            sums[edge % 2] = log_sum(sums[edge % 2], alpha[n][edge / 2] + metric);
        }
        result[n] = sums[0] - sums[1];
    }
}

/* Runs one constituent, replaces `extrinsic` with its own, and says whether every bit is right. */
static bool half_iteration(const turbo_trial *trial, size_t half, double *extrinsic)
{
    static double soft[MAX_STEPS][3], result[MAX_STEPS];
    size_t bits = trial->code.bits;
    for (size_t n = 0; n < bits + TAIL; n++) {
        const float *places = trial->word + (n < bits ? n : n + half * TAIL) * TURBO_PLACES;
        for (size_t i = 0; i < 3; i++)
            soft[n][i] = places[3 * half + i];
        if (n < bits) {
            size_t bit = half ? trial->interleaver[n] : n;
            soft[n][0] = trial->word[bit * TURBO_PLACES] + extrinsic[bit];
        }
    }
    log_map(soft, bits + TAIL, result);
    bool right = true;
    for (size_t n = 0; n < bits; n++) {
        size_t bit = half ? trial->interleaver[n] : n;
        extrinsic[bit] = result[n] - soft[n][0];
        right &= (result[n] < 0) == trial->sent[bit];
    }
    return right;
}

int turbo_trial_reference(const turbo_trial *trial)
{
    double extrinsic[TURBO_TRIAL_MAX_BITS] = {0};
    for (int iteration = 1; iteration <= TURBO_TRIAL_ITERATIONS; iteration++) {
        half_iteration(trial, 0, extrinsic);
        if (half_iteration(trial, 1, extrinsic))
            return iteration;
    }
    return 0;
}
