/* The checks of one block row are independent, so they are worked on LANES at a time, in 16-bit
 * fixed point. Each loop over lanes has a constant length and compiles to vector instructions. */
#include <math.h>
#include <string.h>

#include "common/fec/ldpc.h"
#include "common/util/mem.h"

enum {
    LANES = 8,
    ONE = 32,    /* a log-likelihood ratio of 1 */
    OFFSET = 13, /* by which min-sum overstates a check's message */
    MAX_INPUT = 30 * ONE,
    MAX_MESSAGE = 36 * ONE, /* an input and 27 messages add up without overflow */
    CERTAIN = 100 * ONE,
};

typedef struct {
    int16_t lane[LANES];
} lanes;

/* One block of the check matrix that is not zero. */
typedef struct {
    int16_t *block; /* the beliefs in its column */
    int shift;
} edge;

/* What LANES checks have heard from their bits. */
typedef struct {
    lanes least, second, sign;
} summary;

struct ldpc_decoder {
    const ldpc_code *code;
    int groups; /* of LANES in one block */
    int row_start[LDPC_MAX_COLUMNS + 1];
    edge *edges;
    lanes *messages; /* from checks to bits, by edge and group */
    int16_t beliefs[LDPC_MAX_COLUMNS * LDPC_MAX_LIFT];
    lanes rotated[LDPC_MAX_COLUMNS][LDPC_MAX_LIFT / LANES]; /* one row's beliefs, by check */
};

ldpc_decoder *ldpc_decoder_create(const ldpc_code *code)
{
    ldpc_decoder *decoder = mem_alloc(1, sizeof *decoder);
    decoder->code = code;
    decoder->groups = (code->lift + LANES - 1) / LANES;
    decoder->edges = mem_alloc((size_t)code->rows * code->columns, sizeof(edge));
    int count = 0;
    for (int row = 0; row < code->rows; row++) {
        for (int column = 0; column < code->columns; column++) {
            int shift = code->shifts[row * code->columns + column];
            if (shift >= 0)
                decoder->edges[count++] = (edge){decoder->beliefs + column * code->lift, shift};
        }
        decoder->row_start[row + 1] = count;
    }
    decoder->messages = mem_alloc((size_t)count * decoder->groups, sizeof(lanes));
    return decoder;
}

void ldpc_decoder_destroy(ldpc_decoder *decoder)
{
    if (!decoder)
        return;
    free(decoder->edges);
    free(decoder->messages);
    free(decoder);
}

static inline int16_t lesser(int16_t a, int16_t b)
{
    return a < b ? a : b;
}

static inline int16_t greater(int16_t a, int16_t b)
{
    return a > b ? a : b;
}

/* Takes the checks' last message out of the beliefs, and notes what is left. */
static inline void listen(summary *restrict heard, lanes *restrict belief,
                          const lanes *restrict message)
{
    for (int i = 0; i < LANES; i++) {
        int16_t value = belief->lane[i] - message->lane[i];
        int16_t size = greater(value, -value);
        belief->lane[i] = value;
        heard->second.lane[i] = lesser(heard->second.lane[i], greater(heard->least.lane[i], size));
        heard->least.lane[i] = lesser(heard->least.lane[i], size);
        heard->sign.lane[i] ^= value;
    }
}

/* Tells each bit what the check's other bits say of it. */
static inline void answer(const summary *restrict heard, lanes *restrict belief,
                          lanes *restrict message)
{
    for (int i = 0; i < LANES; i++) {
        int16_t value = belief->lane[i];
        int16_t least = heard->least.lane[i], second = heard->second.lane[i];
        int16_t size = greater(value, -value) == least ? second : least;
        size = greater(size - OFFSET, 0);
        int16_t negative = (int16_t)(heard->sign.lane[i] ^ value) >> 15;
        message->lane[i] = (size ^ negative) - negative;
        belief->lane[i] = value + message->lane[i];
    }
}

/* Lines up the beliefs of one row's bits with its checks. Returns the row's degree. */
static int gather(ldpc_decoder *decoder, int row)
{
    const edge *edges = decoder->edges + decoder->row_start[row];
    int degree = decoder->row_start[row + 1] - decoder->row_start[row];
    for (int e = 0; e < degree; e++) {
        size_t head = edges[e].shift * sizeof(int16_t);
        size_t tail = decoder->code->lift * sizeof(int16_t) - head;
        char *rotated = (char *)decoder->rotated[e];
        decoder->rotated[e][decoder->groups - 1] = (lanes){0};
        memcpy(rotated, edges[e].block + edges[e].shift, tail);
        memcpy(rotated + tail, edges[e].block, head);
    }
    return degree;
}

static void scatter(ldpc_decoder *decoder, int row, int degree)
{
    const edge *edges = decoder->edges + decoder->row_start[row];
    for (int e = 0; e < degree; e++) {
        size_t head = edges[e].shift * sizeof(int16_t);
        size_t tail = decoder->code->lift * sizeof(int16_t) - head;
        const char *rotated = (const char *)decoder->rotated[e];
        memcpy(edges[e].block + edges[e].shift, rotated, tail);
        memcpy(edges[e].block, rotated + tail, head);
    }
}

static void update_row(ldpc_decoder *decoder, int row)
{
    int degree = gather(decoder, row);
    lanes *messages = decoder->messages + decoder->row_start[row] * decoder->groups;
    for (int group = 0; group < decoder->groups; group++, messages += degree) {
        summary heard = {0};
        for (int i = 0; i < LANES; i++)
            heard.least.lane[i] = heard.second.lane[i] = MAX_MESSAGE;
        for (int e = 0; e < degree; e++)
            listen(&heard, &decoder->rotated[e][group], &messages[e]);
        for (int e = 0; e < degree; e++)
            answer(&heard, &decoder->rotated[e][group], &messages[e]);
    }
    scatter(decoder, row, degree);
}

static bool row_holds(ldpc_decoder *decoder, int row)
{
    int degree = gather(decoder, row);
    for (int group = 0; group < decoder->groups; group++) {
        lanes sign = {0};
        for (int e = 0; e < degree; e++)
            for (int i = 0; i < LANES; i++)
                sign.lane[i] ^= decoder->rotated[e][group].lane[i];
        for (int i = 0; i < LANES; i++)
            if (sign.lane[i] < 0)
                return false;
    }
    return true;
}

static bool is_decoded(ldpc_decoder *decoder)
{
    for (int row = 0; row < decoder->code->rows; row++)
        if (!row_holds(decoder, row))
            return false;
    for (int i = 0; i < ldpc_code_data_bits(decoder->code); i++)
        if (decoder->beliefs[i] == 0)
            return false;
    return true;
}

static int16_t quantise(float soft)
{
    float scaled = isnan(soft) ? 0 : soft * ONE;
    scaled = scaled > MAX_INPUT ? MAX_INPUT : scaled;
    scaled = scaled < -MAX_INPUT ? -MAX_INPUT : scaled;
    return (int16_t)lrintf(scaled);
}

bool ldpc_decoder_execute(ldpc_decoder *decoder, const float *soft, int max_iterations,
                          float *refined)
{
    const ldpc_code *code = decoder->code;
    int data_bits = ldpc_code_data_bits(code), length = ldpc_code_length(code);
    int16_t *beliefs = decoder->beliefs;

    for (int i = 0; i < length; i++)
        beliefs[i < data_bits ? i : i + code->padding] = quantise(soft[i]);
    for (int i = 0; i < code->padding; i++)
        beliefs[data_bits + i] = CERTAIN;
    memset(beliefs + length + code->padding, 0, code->punctured * sizeof *beliefs);
    memset(decoder->messages, 0, sizeof(lanes) * decoder->groups * decoder->row_start[code->rows]);

    bool decoded = false;
    for (int iteration = 0; iteration < max_iterations && !decoded; iteration++) {
        for (int row = 0; row < code->rows; row++)
            update_row(decoder, row);
        decoded = is_decoded(decoder);
    }
    for (int i = 0; i < length; i++)
        refined[i] = beliefs[i < data_bits ? i : i + code->padding] * (1.0f / ONE);
    return decoded;
}
