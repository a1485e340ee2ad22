/* Quasi-cyclic LDPC codes, shortened and punctured. Bits are stored one to a byte. A soft bit is
 * the log-likelihood ratio ln(P(0) / P(1)). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LDPC_MAX_COLUMNS = 48,
    LDPC_MAX_LIFT = 176,
};

/* The check matrix is `rows` by `columns` square blocks of side `lift`. A shift of -1 is a zero
 * block; a shift p puts row r's one in column (r + p) mod lift.
 *
 * The parity columns must be dual-diagonal: in the first four rows they add up to the first
 * parity block unshifted, and each later parity block first appears unshifted, alone in its row.
 *
 * The full word is the data, `padding` zeros and the parity. The codeword leaves out the padding
 * and the last `punctured` parity bits. */
typedef struct {
    int rows;
    int columns;
    int lift;
    int padding;
    int punctured;
    const int16_t *shifts; /* row by row */
} ldpc_code;

/* The data bits in one codeword. */
static inline int ldpc_code_data_bits(const ldpc_code *code)
{
    return (code->columns - code->rows) * code->lift - code->padding;
}

/* The bits of one codeword. */
static inline int ldpc_code_length(const ldpc_code *code)
{
    return code->columns * code->lift - code->padding - code->punctured;
}

/* Writes the codeword: the data, then the parity. */
void ldpc_code_encode(const ldpc_code *code, const uint8_t *data, uint8_t *codeword);

typedef struct ldpc_decoder ldpc_decoder;

/* Makes a layered offset min-sum decoder for one code, which must outlive it. */
ldpc_decoder *ldpc_decoder_create(const ldpc_code *code);

/* Decodes one codeword's soft bits into `refined`, whose signs are the decisions. True if they
 * satisfy every check and no data bit is left undecided, as it is when the input is erased. */
bool ldpc_decoder_execute(ldpc_decoder *decoder, const float *soft, int max_iterations,
                          float *refined);

/* Releases a decoder; NULL is allowed. */
void ldpc_decoder_destroy(ldpc_decoder *decoder);
