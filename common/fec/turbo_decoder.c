/* Log-MAP decoding in 16-bit fixed point, with the eight states in the lanes of one vector and a
 * straight line for the correction term.
 *
 * Forward, a state's lane is a[n-1] + 2 a[n-2] + 4 a[n-3]; backward, it is the reverse. Either way
 * lane i is then reached from lanes i / 2 and i / 2 + 4, by branches whose three bits all differ,
 * so one branch's metric is minus the other's. */
#include <math.h>
#include <string.h>

#include "common/fec/turbo.h"
#include "common/util/mem.h"

/* A soft value of 1 is ONE, and a metric of 1 is twice that. With these limits a branch is within
 * 1,664 and states differ by under 11,000, so no sum or difference overflows. */
enum {
    LANES = 8,
    TAIL = TURBO_TAIL_STEPS / 2,
    ONE = 16,
    MAX_INPUT = 24 * ONE,
    MAX_EXTRINSIC = 32 * ONE,
    IMPOSSIBLE = -4096,
    REACH = 82,           /* metrics further apart than this need no correction */
    USUAL_EXPONENT = 130, /* of floats from 8 to 16 */
};

typedef int16_t lanes __attribute__((vector_size(16)));
typedef int32_t lane_pairs __attribute__((vector_size(16)));

/* What one constituent knows, by its own steps. */
typedef struct {
    int16_t *systematic;
    int16_t *prior; /* the other's extrinsic values */
    lanes *parity;  /* Y0's and Y1's share of the forward branch metrics */
} constituent;

struct turbo_decoder {
    constituent halves[2];
    lanes *branches, *forward, *backward;
    int16_t *extrinsic;
};

/* The signs of X, Y0 and Y1 on the forward branch from lane i / 2 to lane i. */
static const lanes X_SIGNS = {1, -1, 1, -1, -1, 1, -1, 1};
static const lanes Y0_SIGNS = {1, -1, -1, 1, 1, -1, -1, 1};
static const lanes Y1_SIGNS = {1, -1, -1, 1, -1, 1, 1, -1};

static inline lanes splat(int16_t value)
{
    return (lanes){value, value, value, value, value, value, value, value};
}

static inline lanes larger(lanes a, lanes b)
{
    lanes result = {0};
    for (int i = 0; i < LANES; i++)
        result[i] = a[i] > b[i] ? a[i] : b[i];
    return result;
}

static inline lanes smaller(lanes a, lanes b)
{
    lanes result = {0};
    for (int i = 0; i < LANES; i++)
        result[i] = a[i] < b[i] ? a[i] : b[i];
    return result;
}

/* log(exp(a) + exp(b)). */
static inline lanes log_sum(lanes a, lanes b)
{
    lanes most = larger(a, b);
    return most + (larger(smaller(a, b) - most + REACH, splat(0)) >> 2);
}

static inline lanes zip_low(lanes a, lanes b)
{
    return __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

static inline lanes zip_high(lanes a, lanes b)
{
    return __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/* Exchanges the two upper bits of each lane's number: forward branches become backward ones. */
static inline lanes swap_upper_bits(lanes a)
{
    return (lanes)__builtin_shufflevector((lane_pairs)a, (lane_pairs)a, 0, 2, 1, 3);
}

/* Reverses the bits of each lane's number, in moves that every vector unit has. */
static inline lanes reverse_bits(lanes a)
{
    return swap_upper_bits(
        zip_low(a, (lanes)__builtin_shufflevector((lane_pairs)a, (lane_pairs)a, 2, 3, 2, 3)));
}

/* One step of either recursion, kept near zero. */
static inline lanes advance(lanes states, lanes branch)
{
    return log_sum(zip_low(states, states) + branch, zip_high(states, states) - branch) -
           __builtin_shufflevector(states, states, 0, 0, 0, 0, 0, 0, 0, 0);
}

/* Halves two vectors into one: the even lanes sum a, and the odd lanes sum b. */
static inline lanes fold(lanes a, lanes b)
{
    return log_sum(zip_low(a, b), zip_high(a, b));
}

/* Lane i is the log of the sum over all lanes of rows[i]. */
static inline lanes sum_rows(const lanes *rows)
{
    return fold(fold(fold(rows[0], rows[4]), fold(rows[2], rows[6])),
                fold(fold(rows[1], rows[5]), fold(rows[3], rows[7])));
}

/* Runs both recursions in one loop, since each waits on its own last step. */
static void recurse(turbo_decoder *decoder, const constituent *half, size_t steps)
{
    lanes *branches = decoder->branches, *forward = decoder->forward, *backward = decoder->backward;
    for (size_t n = 0; n < steps; n++)
        branches[n] = half->parity[n] + X_SIGNS * splat(half->systematic[n] + half->prior[n]);
    lanes ahead = splat(IMPOSSIBLE);
    ahead[0] = 0;
    lanes behind = ahead;
    for (size_t n = 0, m = steps - 1; n < steps; n++, m--) {
        forward[n] = ahead;
        backward[m] = behind;
        ahead = advance(ahead, branches[n]);
        behind = advance(behind, swap_upper_bits(branches[m]));
    }
}

/* Finds what the parity and the other bits say of each data bit, LANES bits at a time. */
static void extract(turbo_decoder *decoder, const constituent *half, size_t bits)
{
    const lanes low_is_one = X_SIGNS < 0;
    for (size_t n = 0; n < bits; n += LANES) {
        lanes zeros[LANES], ones[LANES];
        for (size_t i = 0; i < LANES; i++) {
            lanes before = decoder->forward[n + i], after = reverse_bits(decoder->backward[n + i]);
            lanes low = zip_low(before, before) + half->parity[n + i];
            lanes high = zip_high(before, before) - half->parity[n + i];
            lanes exchange = (low ^ high) & low_is_one;
            zeros[i] = (low ^ exchange) + after;
            ones[i] = (high ^ exchange) + after;
        }
        lanes values = (sum_rows(zeros) - sum_rows(ones)) / 2;
        values = larger(smaller(values, splat(MAX_EXTRINSIC)), splat(-MAX_EXTRINSIC));
        memcpy(decoder->extrinsic + n, &values, sizeof values);
    }
}

static void iterate(turbo_decoder *decoder, const turbo_code *code, uint8_t *bits)
{
    const constituent *first = &decoder->halves[0], *second = &decoder->halves[1];
    const int16_t *extrinsic = decoder->extrinsic;
    const uint16_t *interleaver = code->interleaver;
    size_t count = code->bits;
    recurse(decoder, first, count + TAIL);
    extract(decoder, first, count);
    for (size_t n = 0; n < count; n++)
        second->prior[n] = extrinsic[interleaver[n]];
    recurse(decoder, second, count + TAIL);
    extract(decoder, second, count);
    for (size_t n = 0; n < count; n++) {
        first->prior[interleaver[n]] = extrinsic[n];
        bits[interleaver[n]] = second->systematic[n] + second->prior[n] + extrinsic[n] < 0;
    }
}

/* The factor to fixed point. A word whose median is 16 or more is scaled down, so that clipping
 * does not turn it into hard decisions. */
static float input_scale(const float *word, size_t size)
{
    size_t by_exponent[256] = {0}, sent = 0, seen = 0;
    for (size_t i = 0; i < size; i++) {
        uint32_t pattern;
        memcpy(&pattern, word + i, sizeof pattern);
        if (word[i] != 0 && isfinite(word[i])) {
            by_exponent[pattern >> 23 & 255]++;
            sent++;
        }
    }
    int median = 0;
    while ((seen += by_exponent[median]) * 2 < sent)
        median++;
    return median > USUAL_EXPONENT ? ldexpf(ONE, USUAL_EXPONENT - median) : ONE;
}

/* A NaN says nothing. */
static inline int16_t quantise(float value)
{
    if (fabsf(value) < MAX_INPUT)
        return (int16_t)(value + copysignf(0.5f, value));
    return isnan(value) ? 0 : value > 0 ? MAX_INPUT : -MAX_INPUT;
}

/* Takes in one constituent's three places of step n. */
static void load_step(const constituent *half, size_t n, const float *places, float scale)
{
    half->systematic[n] = quantise(places[0] * scale);
    half->prior[n] = 0;
    half->parity[n] = Y0_SIGNS * splat(quantise(places[1] * scale)) +
                      Y1_SIGNS * splat(quantise(places[2] * scale));
}

static void load(turbo_decoder *decoder, const turbo_code *code, const float *word)
{
    const constituent *first = &decoder->halves[0], *second = &decoder->halves[1];
    float scale = input_scale(word, turbo_word_size(code));
    for (size_t n = 0; n < code->bits + TAIL; n++) {
        size_t step = n < code->bits ? n : n + TAIL;
        load_step(first, n, word + n * TURBO_PLACES, scale);
        load_step(second, n, word + step * TURBO_PLACES + TURBO_PLACES / 2, scale);
    }
    /* X and X' tell of the same bits. */
    for (size_t n = 0; n < code->bits; n++) {
        int16_t *shared = &first->systematic[code->interleaver[n]];
        *shared = second->systematic[n] = quantise(*shared + second->systematic[n]);
    }
}

turbo_decoder *turbo_decoder_create(size_t max_bits)
{
    size_t room = max_bits + TAIL + LANES;
    turbo_decoder *decoder = mem_alloc(1, sizeof *decoder);
    for (size_t i = 0; i < COUNT_OF(decoder->halves); i++)
        decoder->halves[i] = (constituent){.systematic = mem_alloc(room, sizeof(int16_t)),
                                           .prior = mem_alloc(room, sizeof(int16_t)),
                                           .parity = mem_alloc(room, sizeof(lanes))};
    decoder->branches = mem_alloc(room, sizeof(lanes));
    decoder->forward = mem_alloc(room, sizeof(lanes));
    decoder->backward = mem_alloc(room, sizeof(lanes));
    decoder->extrinsic = mem_alloc(room, sizeof(int16_t));
    return decoder;
}

int turbo_decoder_execute(turbo_decoder *decoder, const turbo_code *code, const float *word,
                          int max_iterations, turbo_check check, void *context, uint8_t *bits)
{
    load(decoder, code, word);
    for (int iteration = 1; iteration <= max_iterations; iteration++) {
        iterate(decoder, code, bits);
        if (check && check(context, bits, code->bits))
            return iteration;
    }
    return check ? 0 : max_iterations;
}

void turbo_decoder_destroy(turbo_decoder *decoder)
{
    if (!decoder)
        return;
    for (size_t i = 0; i < COUNT_OF(decoder->halves); i++) {
        free(decoder->halves[i].systematic);
        free(decoder->halves[i].prior);
        free(decoder->halves[i].parity);
    }
    free(decoder->branches);
    free(decoder->forward);
    free(decoder->backward);
    free(decoder->extrinsic);
    free(decoder);
}
